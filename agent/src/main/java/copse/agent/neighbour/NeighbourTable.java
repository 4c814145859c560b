package copse.agent.neighbour;

import copse.core.network.Route;
import copse.core.network.RoutingTable;
import copse.core.value.Address;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.routing.table.HostRoute;
import copse.routing.table.NextHop;
import copse.routing.table.Routes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BiFunction;

/** The host's routes with routers in place of gateways. For one thread. */
public final class NeighbourTable implements RoutingTable {
  private final Routes routes;
  private final Map<NextHop, NodeId> routers;
  private final Map<NodeId, Set<Address>> onward;
  private final BiFunction<NodeId, NodeId, Refusal.Unreachable> explainer;
  private final Map<HostRoute, Route> translated = new HashMap<>();

  /** {@code explainer} says why one router has no distance to another. */
  public NeighbourTable(
      Routes routes,
      Map<NextHop, NodeId> routers,
      Map<NodeId, Set<Address>> onward,
      BiFunction<NodeId, NodeId, Refusal.Unreachable> explainer) {
    this.routes = routes;
    this.routers = routers;
    this.onward = onward;
    this.explainer = explainer;
  }

  @Override
  public Optional<Route> route(NodeId to) {
    return routes.to(to.address()).map(route -> translated.computeIfAbsent(route, this::translate));
  }

  @Override
  public Refusal.Unreachable whyNoRoute(NodeId self, NodeId to) {
    return explainer.apply(self, to);
  }

  @Override
  public Optional<String> maintenance() {
    return routes.vicinity().maintenance();
  }

  @Override
  public boolean allowsTransit(NodeId one, NodeId other) {
    return mayGo(one, other) && mayGo(other, one);
  }

  private boolean mayGo(NodeId from, NodeId to) {
    Set<Address> allowed = onward.get(from);
    return allowed == null || allowed.contains(to.address());
  }

  @Override
  public boolean isFiltered() {
    return routes.vicinity().onward().isPresent();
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
