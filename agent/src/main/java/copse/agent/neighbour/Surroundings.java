package copse.agent.neighbour;

import copse.core.value.Address;
import copse.core.value.Bandwidth;
import copse.core.value.NodeId;
import copse.routing.table.HostRoute;
import copse.routing.table.NextHop;
import copse.routing.table.Routes;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * What the host says at one moment.
 *
 * @param ports the configured interfaces that work, by name
 */
public record Surroundings(Routes routes, Map<String, Port> ports) {
  static final Surroundings UNKNOWN = new Surroundings(Routes.NONE, Map.of());

  /** What groups may reserve on an interface, and its own addresses. */
  public record Port(Bandwidth reservable, List<Address> addresses) {}

  /** Where agents may be: the next hops, on working ports, toward ids of this router's family. */
  Set<NextHop> nextHops(NodeId self) {
    Set<NextHop> found = new TreeSet<>();
    routes
        .hosts()
        .forEach(
            (destination, route) -> {
              if (destination.isV4() == self.address().isV4()) {
                found.addAll(route.nextHops());
              }
            });
    found.removeIf(hop -> !ports.containsKey(hop.device()));
    return found;
  }

  /** The circuit's cost from here, if the route to its neighbour goes straight over it. */
  long costOver(Circuit circuit) {
    return routes
        .to(circuit.neighbour().address())
        .filter(route -> route.nextHops().stream().anyMatch(circuit::leadsTo))
        .map(HostRoute::distance)
        .map(distance -> Math.max(1, distance.cost()))
        .orElse(Circuit.UNROUTED);
  }
}
