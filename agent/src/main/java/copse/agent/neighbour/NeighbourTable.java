package copse.agent.neighbour;

import copse.core.network.Route;
import copse.core.network.RoutingTable;
import copse.core.value.Address;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.routing.table.HostRoute;
import copse.routing.table.NextHop;
import copse.routing.table.Routes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;

/** The host's routes with routers in place of gateways. For one thread. */
public final class NeighbourTable implements RoutingTable {
  private final Routes routes;
  private final Map<NextHop, NodeId> routers;
  private final Function<Address, Optional<Prefix>> summaries;
  private final Map<HostRoute, Route> translated = new HashMap<>();

  /** {@code summaries} finds the wider route that covers an address. */
  public NeighbourTable(
      Routes routes, Map<NextHop, NodeId> routers, Function<Address, Optional<Prefix>> summaries) {
    this.routes = routes;
    this.routers = routers;
    this.summaries = summaries;
  }

  @Override
  public Optional<Route> route(NodeId to) {
    return routes.to(to.address()).map(route -> translated.computeIfAbsent(route, this::translate));
  }

  @Override
  public Optional<Prefix> summary(NodeId to) {
    return summaries.apply(to.address());
  }

  /** Every route to an address of this router's family. */
  public SortedMap<NodeId, Route> all(NodeId self) {
    SortedMap<NodeId, Route> all = new TreeMap<>();
    routes.hosts().forEach((address, route) -> all.put(new NodeId(address), translate(route)));
    all.keySet().removeIf(to -> to.address().isV4() != self.address().isV4());
    return all;
  }

  private Route translate(HostRoute route) {
    SortedSet<NodeId> known = new TreeSet<>();
    List<String> strangers = new ArrayList<>();
    for (NextHop hop : route.nextHops()) {
      NodeId router = routers.get(hop);
      if (router == null) {
        strangers.add(hop.toString());
      } else {
        known.add(router);
      }
    }
    return new Route(route.distance(), List.copyOf(known), List.copyOf(strangers));
  }
}
