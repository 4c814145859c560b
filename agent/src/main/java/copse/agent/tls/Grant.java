package copse.agent.tls;

import copse.core.value.Bandwidth;
import copse.core.value.GroupId;
import copse.core.value.Priority;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What an operator may do.
 *
 * @param patterns the names of the groups that it may touch, in which {@code *} is any characters
 * @param maxRate the most that each of those groups may have, if there is a limit
 * @param highest the highest priority that it may give them
 */
public record Grant(List<String> patterns, Optional<Bandwidth> maxRate, Priority highest) {
  private static final String GROUPS = "copse-groups";
  private static final String MAX_RATE = "copse-max-rate";
  private static final String MAX_PRIORITY = "copse-max-priority";

  public Grant {
    if (patterns.isEmpty()) {
      throw new IllegalArgumentException(
          "an operator needs the names of its groups, such as 'sports-*'");
    }
    for (String pattern : patterns) {
      try {
        GroupId.checkName(pattern.replace('*', 'x'));
      } catch (IllegalArgumentException wrong) {
        throw new IllegalArgumentException(
            "'%s' matches no group: '*' is the only wildcard, and %s"
                .formatted(pattern, wrong.getMessage()),
            wrong);
      }
    }
    patterns = patterns.stream().distinct().sorted().toList();
  }

  public boolean covers(String group) {
    return patterns.stream().anyMatch(pattern -> matches(pattern, group));
  }

  /** A regular expression would take exponential time for a pattern of many stars. */
  private static boolean matches(String pattern, String name) {
    String[] parts = pattern.split("\\*", -1);
    if (parts.length == 1 || !name.startsWith(parts[0])) {
      return name.equals(pattern);
    }
    int end = parts[0].length();
    for (int i = 1; i < parts.length - 1; i++) {
      int start = name.indexOf(parts[i], end);
      if (start < 0) {
        return false;
      }
      end = start + parts[i].length();
    }
    return name.substring(end).endsWith(parts[parts.length - 1]);
  }

  /** The organisational units (OU) that carry it in a certificate's subject. */
  List<String> units() {
    List<String> units = new ArrayList<>();
    patterns.forEach(pattern -> units.add(GROUPS + ":" + pattern));
    maxRate.ifPresent(rate -> units.add(MAX_RATE + ":" + rate));
    units.add(MAX_PRIORITY + ":" + highest.level());
    return units;
  }

  /** A limit that is misspelt or given twice is an error, since to skip it would grant too much. */
  static Grant fromUnits(List<String> units) {
    List<String> patterns = new ArrayList<>();
    Bandwidth rate = null;
    Priority highest = null;
    for (String unit : units) {
      String[] pair = unit.split(":", 2);
      String key = pair.length == 2 ? pair[0] : "";
      if (key.equals(GROUPS)) {
        patterns.add(pair[1]);
      } else if (key.equals(MAX_RATE) && rate == null) {
        rate = Bandwidth.parse(pair[1]);
      } else if (key.equals(MAX_PRIORITY) && highest == null && pair[1].matches("\\d")) {
        highest = new Priority(Integer.parseInt(pair[1]));
      } else if (unit.startsWith("copse-")
          && Stream.of(Role.values()).noneMatch(role -> role.unit().equals(unit))) {
        throw new IllegalArgumentException("OU=" + unit + " is malformed, unknown or repeated");
      }
    }
    return new Grant(
        patterns, Optional.ofNullable(rate), highest == null ? Priority.DEFAULT : highest);
  }

  /** As in {@code sports-*, each up to 50 Mbit/s and priority 4}. */
  @Override
  public String toString() {
    return "%s, each up to %spriority %d"
        .formatted(
            String.join(", ", patterns),
            maxRate.map(rate -> rate + " and ").orElse(""),
            highest.level());
  }
}
