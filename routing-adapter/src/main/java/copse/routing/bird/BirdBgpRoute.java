package copse.routing.bird;

import copse.routing.source.BgpDaemon;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One route of {@code show route all}. Version 2 names an attribute {@code BGP.as_path} where 3 has
 * {@code bgp_path}, and so on.
 *
 * <pre>
 * 10.0.0.4/32  unicast [peer 04:51:32.553] * (100-s/8) [AS65004i]
 *     BGP.as_path: 65002 65004
 * </pre>
 *
 * @param unicast whether it has a next hop, and is no blackhole or the like
 * @param summary what follows the instance and the time
 * @param attributes BGP's own, without their prefix
 */
record BirdBgpRoute(
    boolean unicast, String instance, String summary, Map<String, String> attributes) {
  private static final Pattern HEADING = Pattern.compile(" (\\w+) \\[(\\S+) [^\\]]*\\](.*)");
  private static final Pattern ATTRIBUTE =
      Pattern.compile("\t(?:BGP\\.(?:as_)?|bgp_)(\\w+): ?(.*)");

  /**
   * A star marks the best route, or "!" if the kernel has refused it. After the preference, "-"
   * means that it lost to another from the same AS, and "s" that it is stale. The metric is "?" if
   * it is unknown.
   */
  private static final Pattern SUMMARY =
      Pattern.compile("( [*!])? \\((\\d{1,10})(-)?(s)?(?:/(?:(\\d{1,10})|\\d+|[-?]))?\\)");

  static List<BirdBgpRoute> parse(List<String> lines) {
    List<BirdBgpRoute> routes = new ArrayList<>();
    Map<String, String> attributes = new HashMap<>();
    String latest = "";
    for (String line : lines) {
      Matcher attribute = ATTRIBUTE.matcher(line);
      if (!line.startsWith("\t")) {
        attributes = new HashMap<>();
        Matcher heading = HEADING.matcher(line);
        if (heading.find()) {
          routes.add(
              new BirdBgpRoute(
                  heading.group(1).equals("unicast"),
                  heading.group(2),
                  heading.group(3),
                  attributes));
        }
      } else if (line.startsWith("\t\t")) {
        attributes.merge(latest, line, String::concat); // A long list of communities goes on.
      } else if (attribute.matches()) {
        latest = attribute.group(1);
        attributes.put(latest, attribute.group(2).strip());
      } else {
        latest = "";
      }
    }
    return routes;
  }

  /** Empty if it has none. */
  String attribute(String name) {
    return attributes.getOrDefault(name, "");
  }

  List<String> asPath() {
    if (!attributes.containsKey("path")) {
      throw new IllegalArgumentException("the route from " + instance + " has no AS path");
    }
    return BgpDaemon.hops(attribute("path"));
  }

  OptionalLong med() {
    return attributes.containsKey("med")
        ? OptionalLong.of(Long.parseLong(attribute("med")))
        : OptionalLong.empty();
  }

  /** The metric of a route with AIGP is that attribute with the last link's cost on top. */
  OptionalLong aigp() {
    String metric = parts().group(5);
    return attributes.containsKey("aigp") && metric != null
        ? OptionalLong.of(Long.parseLong(metric))
        : OptionalLong.empty();
  }

  boolean isBest() {
    return parts().group(1) != null;
  }

  BgpDaemon.Preference preference() {
    Matcher parts = parts();
    return new BgpDaemon.Preference(
        Long.parseLong(parts.group(2)),
        parts.group(3) != null,
        parts.group(4) != null,
        0,
        Long.parseLong(attributes.getOrDefault("local_pref", "0")));
  }

  private Matcher parts() {
    Matcher parts = SUMMARY.matcher(summary);
    if (!parts.lookingAt()) {
      throw new IllegalArgumentException("there is no BGP preference in '" + summary + "'");
    }
    return parts;
  }
}
