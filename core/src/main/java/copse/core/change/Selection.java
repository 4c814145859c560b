package copse.core.change;

import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.search.SearchRequest;
import copse.core.search.SearchResult;
import copse.core.structure.Blueprint;
import copse.core.structure.Sizing;
import copse.core.value.Demand;
import copse.core.value.GroupSpec;
import copse.core.value.NodeId;
import copse.core.value.Priority;
import copse.core.value.Rates;
import copse.core.value.Refusal;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Searches until a structure is found, leaving out the members that cannot be served. */
final class Selection {
  private final Leader leader;
  private final NodeContext context;
  private final Intent intent;
  private final Consumer<Plan> found;
  private final Consumer<Outcome.Failed> failed;
  private final SortedMap<NodeId, Refusal> absent = new TreeMap<>();

  Selection(Leader leader, Intent intent, Consumer<Plan> found, Consumer<Outcome.Failed> failed) {
    this.leader = leader;
    this.context = leader.context;
    this.intent = intent;
    this.found = found;
    this.failed = failed;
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
    List<NodeId> members =
        intent.spec().nodes().stream().filter(member -> !absent.containsKey(member)).toList();
    find(
        members,
        Optional.empty(),
        found,
        failure -> {
          if (failure.refusal().isLackOfRoom()) {
            new Preemption(leader, intent)
                .plan(
                    (highest, then) ->
                        find(
                            members,
                            Optional.of(highest),
                            plan -> then.accept(Optional.of(plan)),
                            again -> then.accept(Optional.empty())),
                    plan -> plan.ifPresentOrElse(found, () -> searchWithFewer(members, failure)));
          } else {
            searchWithFewer(members, failure);
          }
        });
  }

  private void find(
      List<NodeId> members,
      Optional<Priority> displacing,
      Consumer<Plan> then,
      Consumer<SearchResult.Failed> otherwise) {
    GroupSpec spec = intent.spec();
    SearchRequest request =
        new SearchRequest(
            members,
            spec.goal(),
            Demand.of(intent.group(), spec).displacing(displacing),
            spec.memberRates().filter(Rates.PerMember::isHose));
    if (spec.memberRates().isPresent()) {
      new Fitting(
              leader,
              intent,
              request,
              (blueprint, sizing) -> then.accept(plan(blueprint, Optional.of(sizing))),
              otherwise)
          .start();
      return;
    }
    leader.searches.find(
        request,
        intent,
        result -> {
          if (result instanceof SearchResult.Found success) {
            then.accept(plan(success.blueprint(), Optional.empty()));
          } else if (result instanceof SearchResult.Failed failure) {
            otherwise.accept(failure);
          }
        });
  }

  private Plan plan(Blueprint blueprint, Optional<Sizing> sizing) {
    GroupVersion version =
        new GroupVersion(intent.group(), leader.epochs.next(intent), intent.spec(), false);
    return new Plan(version, blueprint, absent, sizing);
  }

  private void searchWithFewer(List<NodeId> members, SearchResult.Failed failure) {
    List<NodeId> blamed = otherSide(members, failure);
    if (leaveOut(
        blamed.isEmpty() && !failure.refusal().isPassing() ? unserved(members) : blamed,
        intent
            .displacement()
            .filter(by -> failure.refusal().isLackOfRoom())
            .orElse(failure.refusal()))) {
      search();
    }
  }

  /** Those that have no service anyway, and must not keep the others from a repair. */
  private List<NodeId> unserved(List<NodeId> members) {
    Set<NodeId> out =
        leader
            .registry
            .get(intent.group())
            .plan()
            .map(plan -> plan.absent().keySet())
            .orElse(Set.of());
    return out.contains(context.self())
        ? List.of()
        : members.stream().filter(out::contains).toList();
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
      failed.accept(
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
      failed.accept(new Outcome.Failed(why, absent, false));
    }
    return goOn;
  }

  /** A repair that left such a member out would soon be followed by another, to take it back. */
  private boolean isExpectedBack(Refusal.Unreachable route) {
    Duration convergence =
        context.canReach(route.to()) ? Timeouts.FAR_CONVERGENCE : Timeouts.OWN_CONVERGENCE;
    return intent
        .unrest()
        .filter(since -> !context.scheduler().hasPassed(convergence, since))
        .isPresent();
  }
}
