package copse.core.search.path;

import copse.core.network.Adjacency;
import copse.core.network.Relay;
import copse.core.network.Route;
import copse.core.search.Run;
import copse.core.search.Step;
import copse.core.value.Distance;
import copse.core.value.LinkLoad;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Follows the routing tables toward an errand's target, and turns into a {@link Detour} where no
 * next hop is usable. Each hop has to get nearer, so tables that disagree cannot make it loop.
 *
 * @param trail the way so far, up to the receiver
 * @param direct the first router's distance to the target
 * @param left the sender's distance to the target
 */
public record Trace(
    Errand errand, Trail trail, Distance direct, Distance left, List<Sighting> sightings)
    implements Step {
  private static final int MAX_SIGHTINGS = 4096;

  @Override
  public void arrive(Run run, NodeId from) {
    if (run.view().distance(errand.to()).filter(here -> here.compareTo(left) >= 0).isPresent()) {
      errand.giveUp(run, new Refusal.Unsettled(run.self(), errand.to()));
    } else {
      proceed(run);
    }
  }

  void proceed(Run run) {
    if (!trail.start().equals(errand.from()) || !trail.end().equals(run.self())) {
      return;
    }
    Map<NodeId, Route> landmarks = errand.lookout().routes(run.view());
    if (run.self().equals(errand.to())) {
      errand.succeed(
          run, new Finding.Reached(trail, direct, Optional.empty(), sight(run, landmarks, trail)));
      return;
    }
    Optional<Route> route = run.view().table().route(errand.to());
    if (route.isEmpty() || trail.hops().size() >= Relay.MAX_HOPS) {
      errand.giveUp(run, route.isEmpty() ? deadEnd(run) : Relay.tooManyHops(errand.to()));
      return;
    }
    Optional<Refusal> closed =
        trail.hops().isEmpty() ? Optional.empty() : run.noTransit(errand.demand());
    if (closed.isPresent()) {
      run.post(errand.from(), Detour.start(errand, direct, closed.get()));
      return;
    }
    Optional<Adjacency> next = nextHop(run, route.get(), landmarks.values());
    if (next.isEmpty()) {
      goRound(run, route.get(), landmarks.values());
      return;
    }
    Trail longer = trail.over(next.get(), run.load(next.get().neighbour(), errand.demand()));
    run.send(
        longer.end(),
        new Trace(errand, longer, direct, route.get().distance(), sight(run, landmarks, longer)));
  }

  /**
   * Of the usable next hops the emptiest, then the one that also leads toward most landmarks, then
   * the lowest.
   */
  private Optional<Adjacency> nextHop(Run run, Route route, Collection<Route> landmarks) {
    List<NodeId> visited = trail.routers();
    return route.nextHops().stream()
        .filter(hop -> !visited.contains(hop) && run.obstacle(hop, errand.demand()).isEmpty())
        .min(
            Comparator.<NodeId, LinkLoad>comparing(hop -> run.load(hop, errand.demand()))
                .thenComparingLong(hop -> -votes(hop, landmarks)))
        .map(hop -> run.view().links().get(hop));
  }

  private static long votes(NodeId hop, Collection<Route> landmarks) {
    return landmarks.stream().filter(route -> route.nextHops().contains(hop)).count();
  }

  /** Adds the routes that leave the trail here. The others are seen from where they leave it. */
  private List<Sighting> sight(Run run, Map<NodeId, Route> landmarks, Trail walked) {
    if (landmarks.isEmpty() || sightings.size() >= MAX_SIGHTINGS) {
      return sightings;
    }
    List<NodeId> onTrail = walked.routers();
    List<Sighting> all = new ArrayList<>(sightings);
    landmarks.forEach(
        (landmark, route) -> {
          if (route.nextHops().stream()
              .anyMatch(
                  hop -> !onTrail.contains(hop) && run.obstacle(hop, errand.demand()).isEmpty())) {
            all.add(new Sighting(run.self(), landmark, route.distance()));
          }
        });
    return List.copyOf(all);
  }

  /** The router before this one had a route, so a missing one here means that tables disagree. */
  private Refusal deadEnd(Run run) {
    Refusal why = run.view().deadEnd(errand.to());
    return why instanceof Refusal.Unreachable missing && missing.isUnexplained()
        ? new Refusal.Unsettled(run.self(), errand.to())
        : why;
  }

  /** Of equal next hops, the obstacle to name is on the one that the trace would have taken. */
  private void goRound(Run run, Route route, Collection<Route> landmarks) {
    Refusal obstacle =
        route.nextHops().stream()
            .filter(run.view()::canTalkTo)
            .sorted(Comparator.comparingLong(hop -> -votes(hop, landmarks)))
            .flatMap(hop -> run.obstacle(hop, errand.demand()).stream())
            .findFirst()
            .orElseGet(() -> deadEnd(run));
    if (obstacle instanceof Refusal.Unsettled) {
      errand.giveUp(run, obstacle);
    } else {
      run.post(errand.from(), Detour.start(errand, direct, obstacle));
    }
  }
}
