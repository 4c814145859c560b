package copse.it.upgrade;

import copse.agent.config.Config;
import copse.agent.config.ConfigException;
import copse.agent.config.ConfigReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.yaml.snakeyaml.Yaml;

/** Tries today's reader of {@code copsed.yaml} on all that a release's manual says of that file. */
final class ConfigKeys {
  private static final Pattern ROW = Pattern.compile("(?m)^\\| (`.+?`) \\| (.+?) \\|");
  private static final Pattern CODE = Pattern.compile("`([^`]+)`");
  private static final Pattern EXAMPLE = Pattern.compile("(?s)```yaml\n(.*?)```");
  private static final String LEAST =
      "{name: a, address: 10.0.0.1, interfaces: {name: eth1}, tls: {ca: a, certificate: b, key: c}}";

  private ConfigKeys() {}

  static String manual(Build build) throws IOException {
    return Files.readString(build.sources().resolve("docs/configuration.md"));
  }

  /** Each key in the manual's table, with the text on its default. */
  static Map<String, String> keys(String manual) {
    String table = manual.substring(manual.indexOf("| Key |")).split("\n\n", 2)[0];
    Map<String, String> keys = new HashMap<>();
    for (MatchResult row : ROW.matcher(table).results().toList()) {
      CODE.matcher(row.group(1)).results().forEach(key -> keys.put(key.group(1), row.group(2)));
    }
    return keys;
  }

  static List<String> breaks(String manual) {
    List<String> breaks = new ArrayList<>();
    keys(manual)
        .forEach(
            (key, byDefault) -> {
              // A known key and a misspelt one must fare differently, whatever the words.
              String misspelt = outcome(with(key + "~", "x")).replace("~", "");
              if (withoutHint(outcome(with(key, "x"))).equals(withoutHint(misspelt))) {
                breaks.add(key + " is gone");
              } else if (CODE.matcher(byDefault).matches()
                  && !outcome(with(key, byDefault.replace("`", ""))).equals(outcome(least(key)))) {
                breaks.add(key + " has another default");
              }
            });
    for (MatchResult example : EXAMPLE.matcher(manual).results().toList()) {
      try {
        read(example.group(1));
      } catch (ConfigException refused) {
        breaks.add("an example is refused: " + refused.getMessage());
      }
    }
    return breaks;
  }

  /** An operator's keys with defaults stand beside those that it requires. */
  private static String least(String key) {
    return key.startsWith("admin.operators.")
        ? LEAST.replace("{name: a,", "{name: a, admin: {operators: {unix-group: g, groups: g}},")
        : LEAST;
  }

  private static String withoutHint(String outcome) {
    return outcome.split(";", 2)[0];
  }

  /** The least configuration with one more key, on one line. */
  @SuppressWarnings("unchecked")
  private static String with(String key, String value) {
    Map<String, Object> top = new Yaml().load(least(key));
    Map<String, Object> section = top;
    List<String> path = List.of(key.split("\\."));
    for (String name : path.subList(0, path.size() - 1)) {
      section = (Map<String, Object>) section.computeIfAbsent(name, absent -> new HashMap<>());
    }
    section.put(path.get(path.size() - 1), value);
    return top.toString().replace("=", ": ");
  }

  private static String outcome(String yaml) {
    try {
      return read(yaml).toString();
    } catch (ConfigException refused) {
      return refused.getMessage();
    }
  }

  private static Config read(String yaml) {
    return ConfigReader.parse(Path.of("/copsed.yaml"), yaml.getBytes(StandardCharsets.UTF_8));
  }
}
