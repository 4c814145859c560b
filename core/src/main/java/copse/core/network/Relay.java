package copse.core.network;

import copse.core.value.Limits;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Relays envelopes hop by hop. An envelope follows the routing table where it can, and searches
 * depth first round routers whose agent is missing. It never enters a router twice, so tables that
 * disagree cannot make it loop. One that cannot arrive goes back to its origin with the reason.
 *
 * <p>Routes may exist in one direction only, as behind a summary. Then an answer goes back the way
 * that its question came, if only to say that the route is missing.
 */
public final class Relay {
  /** The most links of a path that a search follows. */
  public static final int MAX_HOPS = 2048;

  /** Two members may each be a longest path away from the median, on opposite sides. */
  private static final int MAX_TRAIL = 2 * MAX_HOPS;

  private static final int MAX_DEAD_ENDS = 128;
  private static final int MAX_WAYS_BACK = 1024;

  /** The relay's surroundings. Its calls must queue their work, not call back in. */
  public interface Host {
    LocalView view();

    void send(NodeId neighbour, Message.Direct message);

    void deliver(NodeId origin, Message.Routed payload, int hops);

    void returned(NodeId destination, Message.Routed payload, Refusal why);
  }

  private final Host host;

  /**
   * For origins without a route: the neighbour that their last envelope came from. Oldest first.
   */
  private final Map<NodeId, NodeId> waysBack = new LinkedHashMap<>();

  public Relay(Host host) {
    this.host = host;
  }

  /** Why a router cannot be served whose path has more than {@link #MAX_HOPS} hops. */
  public static Refusal tooManyHops(NodeId destination) {
    return new Refusal.Invalid(
        Optional.of(destination),
        "is too far away: the path to it is longer than the limit of " + (MAX_HOPS + " hops"));
  }

  /** Sends a message to any router, this one included. A broken session may lose it. */
  public void post(NodeId destination, Message.Routed payload) {
    post(List.of(destination), payload);
  }

  /** Sends one message to several routers. It crosses a link once for all that lie beyond. */
  public void post(List<NodeId> destinations, Message.Routed payload) {
    for (int first = 0; first < destinations.size(); first += Limits.MEMBERS) {
      int end = Math.min(destinations.size(), first + Limits.MEMBERS);
      List<NodeId> further = List.copyOf(destinations.subList(first + 1, end));
      forward(
          new Envelope(
              destinations.get(first),
              further,
              payload,
              List.of(),
              List.of(),
              0,
              Optional.empty(),
              false));
    }
  }

  /** Takes an envelope from a neighbour one step further. */
  public void forward(Envelope envelope) {
    noteWayBack(envelope.trail());
    if (envelope.further().isEmpty()) {
      route(envelope);
    } else {
      split(envelope);
    }
  }

  /**
   * Destinations stay together while they have a next hop in common. One that meets any trouble
   * goes on alone, and so does the next hop itself, which must open its payload.
   */
  private void split(Envelope shared) {
    RoutingTable table = host.view().table();
    Map<NodeId, List<NodeId>> beyond = new TreeMap<>();
    int hops = shared.hops();
    for (NodeId destination : shared.destinations()) {
      Optional<NodeId> next =
          table
              .route(destination)
              .flatMap(found -> untried(found.nextHops(), shared))
              .filter(hop -> !hop.equals(destination) && shared.trail().size() < MAX_TRAIL);
      if (next.isPresent()) {
        beyond.computeIfAbsent(next.get(), first -> new ArrayList<>()).add(destination);
      } else {
        route(shared.part(List.of(destination), hops));
        hops = 0;
      }
    }
    for (Map.Entry<NodeId, List<NodeId>> branch : beyond.entrySet()) {
      advance(shared.part(branch.getValue(), hops), branch.getKey(), Optional.empty());
      hops = 0;
    }
  }

  private void route(Envelope envelope) {
    LocalView view = host.view();
    NodeId destination = envelope.destination();
    if (destination.equals(view.self())) {
      host.deliver(
          envelope.trail().isEmpty() ? destination : envelope.trail().get(0),
          envelope.payload(),
          envelope.hops());
      return;
    }
    if (envelope.trail().size() >= MAX_TRAIL) {
      retreat(envelope, tooManyHops(destination), true);
      return;
    }
    Optional<Route> route = view.table().route(destination);
    Optional<NodeId> downhill =
        envelope.payload().keepsToLink()
            ? untried(List.of(destination), envelope)
            : route.flatMap(found -> untried(found.nextHops(), envelope));
    if (downhill.isPresent() && !envelope.returning()) {
      advance(envelope, downhill.get(), envelope.obstacle());
      return;
    }
    Refusal obstacle = envelope.obstacle().orElseGet(() -> view.deadEnd(destination));

    Optional<Refusal> hopeless = envelope.returning() ? Optional.empty() : cannotReceive(envelope);
    boolean giveUp =
        envelope.returning()
            || hopeless.isPresent()
            || envelope.hops() >= MAX_HOPS
            || envelope.deadEnds().size() >= MAX_DEAD_ENDS;
    Optional<NodeId> sideways =
        giveUp ? Optional.empty() : untried(otherWays(route.isPresent(), envelope), envelope);
    if (sideways.isPresent()) {
      advance(envelope, sideways.get(), Optional.of(obstacle));
    } else {
      waysBack.remove(destination);
      retreat(envelope, hopeless.orElse(obstacle), giveUp);
    }
  }

  private void noteWayBack(List<NodeId> trail) {
    if (!trail.isEmpty()) {
      waysBack.remove(trail.get(0));
      if (host.view().table().route(trail.get(0)).isEmpty()) {
        waysBack.put(trail.get(0), trail.get(trail.size() - 1));
      }
      if (waysBack.size() > MAX_WAYS_BACK) {
        waysBack.remove(waysBack.keySet().iterator().next());
      }
    }
  }

  /** The neighbours worth trying when no next hop is left. */
  private Collection<NodeId> otherWays(boolean hasRoute, Envelope envelope) {
    LocalView view = host.view();
    if (hasRoute || (envelope.trail().isEmpty() && view.table().isFiltered())) {
      return view.links().keySet();
    }
    return Optional.ofNullable(waysBack.get(envelope.destination())).stream().toList();
  }

  /** Why the destination, if it is a neighbour, could not take the payload by any way. */
  private Optional<Refusal> cannotReceive(Envelope envelope) {
    LocalView view = host.view();
    NodeId destination = envelope.destination();
    return view.links().containsKey(destination) && !view.canTalkTo(destination)
        ? Optional.of(new Refusal.NoAgent(view.self(), Optional.of(destination), ""))
        : view.tooOld(destination, envelope.payload().protocol());
  }

  private Optional<NodeId> untried(Collection<NodeId> neighbours, Envelope envelope) {
    for (NodeId next : neighbours) {
      if (host.view().canTalkTo(next)
          && !(next.equals(envelope.destination()) && cannotReceive(envelope).isPresent())
          && !envelope.trail().contains(next)
          && !envelope.deadEnds().contains(next)) {
        return Optional.of(next);
      }
    }
    return Optional.empty();
  }

  private void advance(Envelope envelope, NodeId next, Optional<Refusal> obstacle) {
    host.send(
        next,
        new Envelope(
            envelope.destination(),
            envelope.further(),
            envelope.payload(),
            withSelf(envelope.trail()),
            envelope.deadEnds(),
            envelope.hops() + 1,
            obstacle,
            false));
  }

  private void retreat(Envelope envelope, Refusal why, boolean giveUp) {
    List<NodeId> trail = envelope.trail();
    if (trail.isEmpty()) {
      host.returned(envelope.destination(), envelope.payload(), why);
      return;
    }
    int last = trail.size() - 1;
    host.send(
        trail.get(last),
        new Envelope(
            envelope.destination(),
            List.of(),
            envelope.payload(),
            List.copyOf(trail.subList(0, last)),
            giveUp ? List.of() : withSelf(envelope.deadEnds()),
            envelope.hops() + 1,
            Optional.of(why),
            giveUp));
  }

  private List<NodeId> withSelf(List<NodeId> routers) {
    List<NodeId> longer = new ArrayList<>(routers.size() + 1);
    longer.addAll(routers);
    longer.add(host.view().self());
    return Collections.unmodifiableList(longer);
  }
}
