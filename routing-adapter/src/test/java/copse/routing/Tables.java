package copse.routing;

import copse.routing.table.NextHop;
import copse.routing.table.Routes;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Routes as text, for assertions that read like a routing table. */
final class Tables {
  private Tables() {}

  /** Lines such as "10.0.0.4 8 to2 to3": the address, its distance and the next hops' devices. */
  static List<String> brief(Routes routes) {
    return lines(routes, NextHop::device);
  }

  /** The same with whole next hops. */
  static List<String> full(Routes routes) {
    return lines(routes, hop -> "[" + hop + "]");
  }

  private static List<String> lines(Routes routes, Function<NextHop, String> hop) {
    List<String> lines = new ArrayList<>();
    new TreeMap<>(routes.hosts())
        .forEach(
            (host, route) ->
                lines.add(
                    route.nextHops().stream()
                        .map(hop)
                        .collect(
                            Collectors.joining(" ", host + " " + route.distance() + " ", ""))));
    return lines;
  }
}
