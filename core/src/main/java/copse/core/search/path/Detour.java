package copse.core.search.path;

import copse.core.network.Adjacency;
import copse.core.network.Route;
import copse.core.search.Run;
import copse.core.search.Step;
import copse.core.value.Distance;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * An A* search for a shortest usable path, carried by one token. The token visits the most
 * promising router, which adds its usable links. Its table's distance is the lower bound for the
 * rest of the way, since no usable path is shorter than the routed one.
 *
 * @param direct the first router's distance to the target
 * @param obstacle what blocked the routed path, or a damped link that the token has met since
 * @param labels the best way found to each router so far
 * @param visits how many routers the token has been to
 */
public record Detour(
    Errand errand, Distance direct, Refusal obstacle, List<Label> labels, int visits)
    implements Step {
  private static final int MAX_VISITS = 4096;

  /** A small search goes on past the stretch, so that the refusal can say what would be needed. */
  private static final int COURTESY_VISITS = 64;

  private static final Comparator<Label> PROMISE =
      Comparator.comparing(Label::estimate).thenComparing(Label::mark).thenComparing(Label::router);

  /** How far the token has got with a router. Of equal estimates, the earlier mark goes first. */
  public enum Mark {
    /** The errand's target. */
    TARGET,
    /** A next hop toward the target, so its estimate is exact. */
    DOWNHILL,
    /** Any other neighbour. */
    ASIDE,
    VISITED
  }

  /**
   * A way from the first router to {@code router}.
   *
   * @param parent the router before it on that way; the first router is its own
   * @param cost that of the link from the parent
   * @param symmetric whether that link costs the same in both directions
   * @param estimate a lower bound on the length of a path that goes on to the target
   */
  public record Label(
      NodeId router,
      NodeId parent,
      Distance cost,
      boolean symmetric,
      Distance length,
      Distance estimate,
      Mark mark) {
    private Label visited() {
      return new Label(router, parent, cost, symmetric, length, estimate, Mark.VISITED);
    }
  }

  static Detour start(Errand errand, Distance direct, Refusal obstacle) {
    Label first =
        new Label(
            errand.from(),
            errand.from(),
            Distance.ZERO,
            true,
            Distance.ZERO,
            direct,
            Mark.DOWNHILL);
    return new Detour(errand, direct, obstacle, List.of(first), 0);
  }

  @Override
  public void arrive(Run run, NodeId from) {
    Map<NodeId, Label> known = new LinkedHashMap<>();
    labels.forEach(label -> known.put(label.router(), label));
    Label here = known.get(run.self());
    if (here == null) {
      return;
    }
    known.put(here.router(), here.visited());
    expand(run, here, known);
    Refusal cause = cause(run, here);
    Optional<Label> next =
        known.values().stream().filter(label -> label.mark() != Mark.VISITED).min(PROMISE);
    if (next.isEmpty()) {
      errand.report(run, new Finding.Blocked(cause, List.copyOf(known.keySet())));
    } else if (pointless(next.get().estimate())) {
      errand.giveUp(run, cause);
    } else if (next.get().router().equals(errand.to())) {
      trail(next.get(), known)
          .map(trail -> new Finding.Reached(trail, direct, Optional.of(cause), List.of()))
          .ifPresent(path -> errand.succeed(run, path));
    } else {
      run.post(
          next.get().router(),
          new Detour(errand, direct, cause, List.copyOf(known.values()), visits + 1));
    }
  }

  @Override
  public void undelivered(Run run, NodeId destination, Refusal why) {
    errand.giveUp(run, why);
  }

  private void expand(Run run, Label here, Map<NodeId, Label> known) {
    Optional<Route> route = run.view().table().route(errand.to());
    Distance bound =
        route.map(found -> here.length().plus(found.distance())).orElse(here.estimate());
    for (Adjacency link : onward(run, here)) {
      NodeId next = link.neighbour();
      Distance length = here.length().plus(link.cost());
      Label old = known.get(next);
      if ((old != null && old.length().compareTo(length) <= 0)
          || run.obstacle(next, errand.demand()).isPresent()) {
        continue;
      }
      boolean downhill = route.isPresent() && route.get().nextHops().contains(next);
      Mark mark = next.equals(errand.to()) ? Mark.TARGET : downhill ? Mark.DOWNHILL : Mark.ASIDE;
      Distance estimate = mark == Mark.TARGET || length.compareTo(bound) > 0 ? length : bound;
      known.put(
          next,
          new Label(next, here.router(), link.cost(), link.symmetric(), length, estimate, mark));
    }
  }

  /** Damping is named above all else, since a change that finds no other way waives it. */
  private Refusal cause(Run run, Label here) {
    return onward(run, here).stream()
        .flatMap(link -> run.obstacle(link.neighbour(), errand.demand()).stream())
        .filter(Refusal::isDamping)
        .findFirst()
        .orElse(obstacle);
  }

  /** The links that a path which came as {@code here} says may leave by. */
  private List<Adjacency> onward(Run run, Label here) {
    boolean isFirst = here.router().equals(errand.from());
    boolean isOpen = run.noTransit(errand.demand()).isEmpty();
    return run.view().links().values().stream()
        .filter(
            link ->
                isFirst
                    || (isOpen
                        && run.view().table().allowsTransit(here.parent(), link.neighbour())))
        .toList();
  }

  /** The cure for a missing agent is to start it, so its refusal need not give the way round. */
  private boolean pointless(Distance estimate) {
    boolean tooLong = errand.stretch().filter(most -> !most.allows(estimate, direct)).isPresent();
    int courtesy = obstacle instanceof Refusal.NoAgent ? 0 : COURTESY_VISITS;
    return visits >= (tooLong ? courtesy : MAX_VISITS);
  }

  /** Follows the parents back. Empty if the labels are no tree, which no agent would send. */
  private Optional<Trail> trail(Label last, Map<NodeId, Label> known) {
    List<Trail.Hop> hops = new ArrayList<>();
    boolean symmetric = true;
    Label label = last;
    while (!label.router().equals(errand.from())) {
      Label parent = known.get(label.parent());
      if (parent == null
          || label.cost().cost() == 0
          || parent.length().compareTo(label.length()) >= 0) {
        return Optional.empty();
      }
      hops.add(new Trail.Hop(label.router(), label.cost()));
      symmetric &= label.symmetric();
      label = parent;
    }
    Collections.reverse(hops);
    return Optional.of(new Trail(errand.from(), List.copyOf(hops), symmetric));
  }
}
