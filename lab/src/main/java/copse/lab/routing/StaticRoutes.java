package copse.lab.routing;

import copse.core.value.Prefix;
import copse.lab.layout.Addressing;
import copse.lab.layout.CableEnd;
import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import copse.lab.routing.ShortestPaths.Way;
import copse.lab.runtime.Shell;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * Routes that the lab computes itself, with the true distance as their metric. A link that no
 * shortest path uses gets a floating route.
 */
record StaticRoutes(Layout layout) implements RoutingSetup {
  @Override
  public long highestCost() {
    return 0xffff_ffffL / layout.routers().size();
  }

  @Override
  public String kernelProtocol() {
    return "static";
  }

  @Override
  public Map<String, String> agentSource(LabRouter router) {
    return Map.of("source", "kernel");
  }

  /**
   * A route's metric is part of its key, so one whose distance changed must also be removed.
   * Without {@code table all}, a flush would skip IPv6.
   */
  @Override
  public List<String> reroute(LabRouter router, ShortestPaths before, ShortestPaths after) {
    List<String> added = new ArrayList<>();
    List<String> removed = new ArrayList<>();
    for (LabRouter to : layout.routers()) {
      List<Way> old = before.withBackup(router, to);
      List<Way> ways = after.withBackup(router, to);
      for (Addressing plan : layout.options().addressings()) {
        for (Prefix prefix : prefixes(plan, to)) {
          ways.stream()
              .filter(way -> !old.contains(way))
              .forEach(way -> added.add(route(plan, prefix, router, way)));
          old.stream()
              .map(Way::distance)
              .filter(metric -> ways.stream().noneMatch(way -> way.distance() == metric))
              .forEach(
                  metric ->
                      removed.add(
                          "route flush table all proto static exact "
                              + prefix
                              + " metric "
                              + metric));
        }
      }
    }
    return Shell.join(added, removed);
  }

  private List<Prefix> prefixes(Addressing plan, LabRouter to) {
    Prefix loopback = Prefix.host(plan.loopback(to));
    return layout.options().hosts() ? List.of(loopback, plan.site(to)) : List.of(loopback);
  }

  private String route(Addressing plan, Prefix prefix, LabRouter from, Way way) {
    return "route replace "
        + prefix
        + " proto static metric "
        + way.distance()
        + " src "
        + plan.loopback(from)
        + way.ports().stream().map(port -> nextHop(plan, port)).collect(Collectors.joining());
  }

  private String nextHop(Addressing plan, CableEnd port) {
    String hop = " nexthop via %s dev " + port.name();
    if (!layout.options().unnumbered()) {
      return hop.formatted(plan.link(port.opposite()));
    }
    return plan == Addressing.V4
        ? hop.formatted(plan.loopback(port.neighbour())) + " onlink"
        : hop.formatted(Addressing.linkLocal(port.opposite()));
  }
}
