package copse.core.change;

import copse.core.group.Epoch;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.runtime.NodeContext;
import copse.core.search.SearchRequest;
import copse.core.search.SearchResult;
import copse.core.value.Demand;
import copse.core.value.GroupSpec;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Searches until a structure is found, leaving out the members that cannot be served. */
final class Selection {
  /** How long into routing's convergence a route that is missing here is expected back. */
  private static final Duration OWN_CONVERGENCE = Duration.ofMillis(500);

  /** The same for a route that this router has and another lacks. */
  private static final Duration FAR_CONVERGENCE = Duration.ofSeconds(3);

  private final NodeContext context;
  private final SearchDriver searches;
  private final Intent intent;
  private final Consumer<Outcome> then;
  private final SortedMap<NodeId, Refusal> absent = new TreeMap<>();

  Selection(NodeContext context, SearchDriver searches, Intent intent, Consumer<Outcome> then) {
    this.context = context;
    this.searches = searches;
    this.intent = intent;
    this.then = then;
  }

  void start() {
    for (NodeId member : intent.spec().nodes()) {
      if (!context.canReach(member) && !leaveOut(List.of(member), context.view().deadEnd(member))) {
        return;
      }
    }
    search();
  }

  private void search() {
    GroupSpec spec = intent.spec();
    List<NodeId> members =
        spec.nodes().stream().filter(member -> !absent.containsKey(member)).toList();
    // An operator should hear of a router without an agent. An existing group must get past it.
    boolean avoidMissingAgents = intent.base().isPresent() || spec.goal().allowDetour();
    Demand demand = new Demand(intent.group(), spec.bandwidth(), spec.exclusive());
    searches.find(
        new SearchRequest(members, spec.goal(), demand, avoidMissingAgents),
        intent.deadline(),
        result -> {
          if (result instanceof SearchResult.Found found) {
            then.accept(
                new Outcome.Built(
                    new Plan(
                        new GroupVersion(intent.group(), nextEpoch(), spec, false),
                        found.blueprint(),
                        absent),
                    false));
          } else if (result instanceof SearchResult.Failed failed
              && leaveOut(otherSide(members, failed), failed.refusal())) {
            search();
          }
        });
  }

  /** A failed search may split the members in two. This router can only lead its own side. */
  private List<NodeId> otherSide(List<NodeId> members, SearchResult.Failed failed) {
    if (failed.refusal() instanceof Refusal.Unsettled) {
      return List.of();
    }
    boolean strandedHere = failed.stranded().contains(context.self());
    return members.stream()
        .filter(member -> failed.stranded().contains(member) != strandedHere)
        .toList();
  }

  /** Returns whether a group is left to search for. If not, the failure has been reported. */
  private boolean leaveOut(List<NodeId> members, Refusal why) {
    if (why instanceof Refusal.Unreachable route && isExpectedBack(route)) {
      then.accept(
          new Outcome.Failed(
              new Refusal.Unsettled(route.from(), route.to()),
              Collections.emptySortedMap(),
              false));
      return false;
    }
    members.forEach(member -> absent.put(member, why));
    boolean goOn =
        !members.isEmpty()
            && members.stream().noneMatch(intent.required()::contains)
            && intent.spec().members().size() - absent.size() >= 2;
    if (!goOn) {
      then.accept(new Outcome.Failed(why, absent, false));
    }
    return goOn;
  }

  /** A repair that left such a member out would soon be followed by another, to take it back. */
  private boolean isExpectedBack(Refusal.Unreachable route) {
    Duration convergence = context.canReach(route.to()) ? FAR_CONVERGENCE : OWN_CONVERGENCE;
    return intent
        .unrest()
        .filter(since -> context.scheduler().since(since).compareTo(convergence) < 0)
        .isPresent();
  }

  private Epoch nextEpoch() {
    Optional<Epoch> base = intent.base().map(GroupVersion::epoch);
    long stamp =
        context.stampAbove(base.map(epoch -> Math.max(epoch.revision(), epoch.build())).orElse(0L));
    return new Epoch(
        intent.purpose() == Intent.Purpose.REPAIR ? base.orElseThrow().revision() : stamp,
        stamp,
        context.self());
  }
}
