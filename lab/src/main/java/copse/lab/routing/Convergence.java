package copse.lab.routing;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import copse.lab.layout.Addressing;
import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import copse.lab.runtime.Ip;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * Compares a router's kernel table with the shortest paths. That every loopback has a route is not
 * enough, because shorter and equal-cost paths can arrive seconds later.
 */
public record Convergence(Layout layout, Ip ip, ShortestPaths paths) {
  private static final ObjectMapper JSON = new ObjectMapper();

  /** The first route of this router that is not yet as it should be. */
  public Optional<String> missing(LabRouter router) throws IOException {
    for (Addressing plan : layout.options().addressings()) {
      Map<String, Set<String>> table = table(router, plan);
      for (LabRouter to : layout.routers()) {
        Set<String> wanted = new TreeSet<>();
        paths
            .way(router, to)
            .ifPresent(way -> way.ports().forEach(port -> wanted.add(port.name())));
        List<String> destinations = new ArrayList<>(List.of(plan.loopback(to).toString()));
        if (layout.options().hosts()) {
          destinations.add(plan.site(to).toString());
        }
        for (String destination : destinations) {
          Set<String> found = table.getOrDefault(destination, Set.of());
          boolean isOneOfThem =
              !RoutingSetup.of(layout).isMultipath()
                  && !found.isEmpty()
                  && wanted.containsAll(found);
          if (!to.equals(router) && !found.equals(wanted) && !isOneOfThem) {
            return Optional.of(
                router.name() + " routes to " + destination + " over " + found + ", not " + wanted);
          }
        }
      }
    }
    return Optional.empty();
  }

  /** The outgoing interfaces, by destination. The kernel lists the best route first. */
  private Map<String, Set<String>> table(LabRouter router, Addressing plan) throws IOException {
    String family = plan == Addressing.V4 ? "-4" : "-6";
    String protocol = RoutingSetup.of(layout).kernelProtocol();
    Map<String, Set<String>> table = new HashMap<>();
    for (JsonNode route :
        JSON.readTree(ip.json(layout.netns(router), family, "route", "show", "proto", protocol))) {
      table.putIfAbsent(route.path("dst").asText(), new TreeSet<>(route.findValuesAsText("dev")));
    }
    return table;
  }
}
