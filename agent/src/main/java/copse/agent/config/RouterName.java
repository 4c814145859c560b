package copse.agent.config;

import copse.core.value.Address;
import java.util.regex.Pattern;

/** The rule for routers' names, which keeps them safe in any command, log or label. */
public final class RouterName {
  private static final Pattern FORM = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,62}");

  private RouterName() {}

  /** Returns the name if a router may have it. */
  public static String check(String name) {
    if (!FORM.matcher(name).matches()) {
      throw new IllegalArgumentException(
          "a router's name is 1 to 63 ASCII letters, digits, '.', '_' or '-',"
              + " and starts with a letter or digit");
    }
    if (Address.tryParse(name).isPresent()) {
      throw new IllegalArgumentException("a router's name cannot be an IP address");
    }
    return name;
  }
}
