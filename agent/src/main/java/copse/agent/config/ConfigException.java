package copse.agent.config;

/** A mistake in a configuration file. The message is one line that names file, line and key. */
public final class ConfigException extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  ConfigException(String place, String problem) {
    super((place + ": " + problem).replaceAll("[\\p{Cntrl}\\u0085\\u2028\\u2029]", "?"));
  }
}
