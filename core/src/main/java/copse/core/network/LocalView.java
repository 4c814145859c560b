package copse.core.network;

import copse.core.value.Distance;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Collection;
import java.util.Collections;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/** One router's routing table and links at one moment. */
public record LocalView(NodeId self, RoutingTable table, SortedMap<NodeId, Adjacency> links) {
  public static LocalView of(NodeId self, RoutingTable table, Collection<Adjacency> links) {
    SortedMap<NodeId, Adjacency> byNeighbour = new TreeMap<>();
    links.forEach(link -> byNeighbour.put(link.neighbour(), link));
    return new LocalView(self, table, Collections.unmodifiableSortedMap(byNeighbour));
  }

  public Optional<Distance> distance(NodeId to) {
    return to.equals(self) ? Optional.of(Distance.ZERO) : table.route(to).map(Route::distance);
  }

  public boolean canTalkTo(NodeId neighbour) {
    Adjacency link = links.get(neighbour);
    return link != null && link.agentUp();
  }

  /** Why no next hop toward a router can take a message. */
  public Refusal deadEnd(NodeId to) {
    Optional<Route> route = table.route(to);
    if (route.isEmpty()) {
      return new Refusal.Unreachable(self, to, table.summary(to));
    }
    Optional<NodeId> silent =
        route.get().nextHops().stream()
            .filter(hop -> links.containsKey(hop) && !canTalkTo(hop))
            .findFirst();
    Optional<String> stranger = route.get().strangers().stream().findFirst();
    return silent.isPresent() || stranger.isPresent()
        ? new Refusal.NoAgent(self, silent, stranger.orElse(""))
        : new Refusal.Unsettled(self, to);
  }
}
