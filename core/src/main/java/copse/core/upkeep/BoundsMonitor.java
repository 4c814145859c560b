package copse.core.upkeep;

import copse.core.group.Condition;
import copse.core.group.Plan;
import copse.core.registry.Group;
import copse.core.registry.LocalPlan;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.NodeContext;
import copse.core.structure.Blueprint;
import copse.core.structure.Paths;
import copse.core.structure.Standing;
import copse.core.value.Distance;
import copse.core.value.Goal;
import copse.core.value.GroupId;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.core.value.Stretch;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiPredicate;

/**
 * Notices when the network has changed so that a whole structure no longer keeps its bounds: a
 * link's cost is another, or a new link has brought members closer than the structure does.
 */
public final class BoundsMonitor {
  /** Long enough for routing to converge, so that passing distances move no group. */
  private static final Duration SETTLE = Duration.ofSeconds(3);

  /** How far one router's table may lag behind another's. */
  private static final Duration LAG = Duration.ofSeconds(10);

  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final Set<GroupId> due = new TreeSet<>();

  /** When the routes began to change, if they have since the last check. */
  private Optional<Instant> unrestSince = Optional.empty();

  private boolean armed;
  private Instant lastRouteChange = Instant.EPOCH;

  public BoundsMonitor(NodeContext context, Registry registry, Transitions transitions) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
  }

  public void networkChanged() {
    lastRouteChange = context.scheduler().now();
    unrestSince = unrestSince.or(() -> Optional.of(lastRouteChange));
    arm(SETTLE);
  }

  /** A new structure may have been chosen on tables that have changed since. */
  public void review(Group group) {
    if (group.held().isPresent() && due.add(group.id())) {
      arm(SETTLE);
    }
  }

  private void arm(Duration delay) {
    if (!armed) {
      armed = true;
      context.scheduler().after(delay, this::check);
    }
  }

  private void check() {
    armed = false;
    Duration quiet = context.scheduler().since(lastRouteChange);
    if (quiet.compareTo(SETTLE) < 0) {
      arm(SETTLE.minus(quiet));
      return;
    }
    for (Group group :
        unrestSince.isPresent() ? registry.all() : due.stream().map(registry::get).toList()) {
      if (group
          .working()
          .filter(
              share -> costChanged(share) || outOfBounds(share.plan()) || isDoubtful(share.plan()))
          .isPresent()) {
        transitions.worsen(
            group,
            Condition.STRAINED,
            Optional.of(
                new Refusal.RouterFault(
                    context.self(), "distances have changed since the structure was chosen")));
      }
    }
    unrestSince = Optional.empty();
    due.clear();
  }

  /**
   * Tables that disagree look like costs that differ by direction. A second search tells which it
   * was.
   */
  private boolean isDoubtful(Plan plan) {
    Blueprint blueprint = plan.blueprint();
    if (blueprint.symmetric()) {
      return false;
    }
    Standing then = blueprint.standings().get(context.self());
    return unrestSince
            .filter(since -> since.minus(LAG).toEpochMilli() < plan.epoch().build())
            .isPresent()
        || (then != null
            && sumToMembers(blueprint).filter(sum -> !sum.equals(then.sum())).isPresent());
  }

  /** Empty while a member is unreachable. */
  private Optional<Distance> sumToMembers(Blueprint blueprint) {
    return blueprint.members().stream().allMatch(context::canReach)
        ? blueprint.members().stream().map(this::distance).reduce(Distance::plus)
        : Optional.empty();
  }

  private boolean costChanged(LocalPlan share) {
    Map<Link, Distance> planned = share.plan().blueprint().structure().links();
    return context.view().links().values().stream()
        .anyMatch(
            link ->
                !planned
                    .getOrDefault(context.linkTo(link.neighbour()), link.cost())
                    .equals(link.cost()));
  }

  /**
   * Theorem 1 rests on two facts: each member is within α of the median, and none is more central.
   * A pair stretch is checked as α is.
   */
  private boolean outOfBounds(Plan plan) {
    Blueprint blueprint = plan.blueprint();
    Standing then = blueprint.standings().get(context.self());
    Standing median = blueprint.standings().get(blueprint.median());
    Distance sum = sumToMembers(blueprint).orElse(null);
    if (then == null || median == null || sum == null || !blueprint.symmetric()) {
      return false;
    }

    if (!sum.equals(then.sum()) && sum.compareTo(median.sum()) < 0) {
      return true;
    }
    Goal goal = plan.version().spec().goal();
    boolean excused = blueprint.detoured() && goal.allowDetour();
    if (excused && distance(blueprint.median()).compareTo(then.toMedian()) >= 0) {
      return false;
    }
    Map<NodeId, Paths.Reach> inside = blueprint.structure().paths().from(context.self());
    BiPredicate<NodeId, Stretch> tooFar =
        (member, stretch) ->
            !stretch.allows(
                Objects.requireNonNull(inside.get(member)).distance(), distance(member));
    return tooFar.test(blueprint.median(), goal.alpha())
        || goal.pairStretch()
            .filter(
                stretch ->
                    blueprint.members().stream().anyMatch(member -> tooFar.test(member, stretch)))
            .isPresent();
  }

  private Distance distance(NodeId member) {
    return context.view().distance(member).orElseThrow();
  }
}
