package copse.it.upgrade;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a program may rely on in an output, as statements that leave the values out. */
final class Shapes {
  private static final Pattern SAMPLE = Pattern.compile("(\\w+)(?:\\{(.*)})? \\S+");
  private static final Pattern LABEL = Pattern.compile("(\\w+)=\"([^\"]*)\"");

  /** Labels whose values do not depend on the router or on timing. */
  private static final Set<String> FIXED_LABELS = Set.of("state", "operation", "le", "reason");

  private Shapes() {}

  /**
   * Every key's path and type in lines of JSON.
   *
   * @param names keys that are data, such as routers' names
   */
  static Set<String> ofJson(String command, String lines, Set<String> names) {
    Set<String> facts = new TreeSet<>();
    for (String line : lines.lines().toList()) {
      try {
        add(command + ": ", new ObjectMapper().readTree(line), names, facts);
      } catch (IOException malformed) {
        throw new UncheckedIOException(malformed);
      }
    }
    return facts;
  }

  private static void add(String path, JsonNode value, Set<String> names, Set<String> facts) {
    facts.add(path);
    if (!value.isNull()) {
      facts.add(path + " is " + value.getNodeType().name().toLowerCase(Locale.ROOT));
    }
    if (value.isArray()) {
      value.forEach(element -> add(path + "[]", element, names, facts));
    }
    value.forEachEntry(
        (key, field) -> add(path + "." + (names.contains(key) ? "*" : key), field, names, facts));
  }

  /** Every metric's name, type and labels in Prometheus's text format. */
  static Set<String> ofMetrics(String scrape) {
    Set<String> facts = new TreeSet<>();
    for (String line : scrape.lines().toList()) {
      Matcher sample = SAMPLE.matcher(line);
      if (line.startsWith("# TYPE ")) {
        facts.add(line);
      } else if (sample.matches()) {
        facts.add(sample.group(1));
        LABEL
            .matcher(String.valueOf(sample.group(2)))
            .results()
            .map(label -> FIXED_LABELS.contains(label.group(1)) ? label.group() : label.group(1))
            .forEach(label -> facts.add(sample.group(1) + " has " + label));
      }
    }
    return facts;
  }

  /** What held {@code before} and does not {@code now}. */
  static Set<String> lost(Set<String> before, Set<String> now) {
    Set<String> lost = new TreeSet<>(before);
    lost.removeAll(now);
    return lost;
  }
}
