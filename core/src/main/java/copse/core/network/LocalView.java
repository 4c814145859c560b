package copse.core.network;

import copse.core.value.Avoid;
import copse.core.value.Distance;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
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

  /** The neighbours that share a link's port, its own included. */
  public List<NodeId> onPortOf(Adjacency link) {
    return links.values().stream()
        .filter(other -> other.port().equals(link.port()))
        .map(Adjacency::neighbour)
        .toList();
  }

  public boolean canTalkTo(NodeId neighbour) {
    Adjacency link = links.get(neighbour);
    return link != null && link.agentUp();
  }

  /** The refusal that names a connected neighbour whose agent has a lower protocol number. */
  public Optional<Refusal> tooOld(NodeId neighbour, int protocol) {
    Adjacency link = links.get(neighbour);
    return link != null && link.agentUp() && link.protocol() < protocol
        ? Optional.of(new Refusal.NeedsUpgrade(neighbour))
        : Optional.empty();
  }

  /** The refusal that names the link to a neighbour, if a group is to keep off it. */
  public Optional<Refusal> avoided(NodeId neighbour, Avoid avoid) {
    Adjacency link = links.get(neighbour);
    return link != null
            && !avoid.isEmpty()
            && avoid.covers(Link.between(self, neighbour), link.traits().tags())
        ? Optional.of(
            new Refusal.LinkClosed(Link.between(self, neighbour), Refusal.LinkClosed.Cause.AVOIDED))
        : Optional.empty();
  }

  /** The links whose session, or lack of one, is not the same in another view. */
  public List<Adjacency> sessionsNotIn(LocalView other) {
    return links.values().stream()
        .filter(
            link -> {
              Adjacency there = other.links.get(link.neighbour());
              return there == null || there.session() != link.session();
            })
        .toList();
  }

  /** Why no next hop toward a router can take a message. */
  public Refusal deadEnd(NodeId to) {
    Optional<Route> route = table.route(to);
    if (route.isEmpty()) {
      return table.whyNoRoute(self, to);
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
