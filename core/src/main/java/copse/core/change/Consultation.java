package copse.core.change;

import copse.core.group.Condition;
import copse.core.group.Plan;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.protocol.Status;
import copse.core.registry.Group;
import copse.core.registry.Part;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.value.NodeId;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * A change's dealings with the routers that its waves pass by: members that the new structure
 * leaves out, and routers of the old one. They may know that the group has changed or ended, and
 * must hear that it has.
 */
final class Consultation {
  private static final int MOST_CONSULTED = 32;

  private final Leader leader;
  private final NodeContext context;
  private final Intent intent;
  private final Set<NodeId> bystanders = new TreeSet<>();

  Consultation(Leader leader, Intent intent) {
    this.leader = leader;
    this.context = leader.context;
    this.intent = intent;
  }

  /** Whether another change has replaced the intent's base, or is about to. */
  boolean isOvertaken() {
    Group group = group();
    return !group.version().equals(intent.base())
        || group
            .prepared()
            .filter(other -> !context.scheduler().hasPassed(Timeouts.COURTESY, other.touched()))
            .isPresent();
  }

  /**
   * Hands over why a plan should not go ahead: its base is outdated, or as a repair it does no
   * good.
   */
  void hearAbsent(Plan plan, Consumer<Optional<Outcome.Failed>> then) {
    consult(plan.absent().keySet(), others -> then.accept(objection(plan, others)));
  }

  /** After a lasting failure no wave will bring the members together. */
  void compareNotes() {
    consult(intent.spec().nodes(), others -> {});
  }

  /** Must come before the commit, which forgets the old structure. */
  void noteBystanders(Plan plan) {
    Group group = group();
    bystanders.clear();
    bystanders.addAll(plan.absent().keySet());
    bystanders.add(group.id().creator());
    group.version().ifPresent(old -> bystanders.addAll(old.spec().nodes()));
    group.plan().ifPresent(old -> bystanders.addAll(old.routers()));
    plan.routers().forEach(bystanders::remove);
  }

  /** An operator's change ends once they have let go. A repair does not wait for them. */
  void tellBystanders(Plan committed, Runnable then) {
    leader.calls.askAll(
        bystanders,
        new Call.Sync(Status.of(committed)),
        intent.isRepair() ? Duration.ZERO : Timeouts.WRITE,
        results -> then.run());
  }

  /** {@code then} gets the plans that serve any of the members now. */
  private void consult(Collection<NodeId> members, Consumer<List<Plan>> then) {
    Optional<Status> own = group().status();
    if (own.isEmpty()) {
      then.accept(List.of());
      return;
    }
    List<NodeId> reachable =
        members.stream()
            .filter(member -> !member.equals(context.self()) && context.canReach(member))
            .toList();
    leader.calls.askAll(
        context.sample(reachable, MOST_CONSULTED),
        new Call.Sync(own.get().withoutPlan()),
        own.get().condition() == Condition.BROKEN ? Timeouts.HURRIED_CONSULT : Timeouts.ANSWER,
        results -> {
          List<Plan> serving = new ArrayList<>();
          results.forEach(
              (member, result) -> {
                if (result instanceof Response.Known known) {
                  leader.transitions.learn(known.group());
                  known
                      .group()
                      .plan()
                      .filter(plan -> plan.structure().members().contains(member))
                      .ifPresent(serving::add);
                }
              });
          then.accept(serving);
        });
  }

  private Optional<Outcome.Failed> objection(Plan plan, List<Plan> others) {
    Outcome.Failed contended = Outcome.Failed.contended(context.self());
    if (isOvertaken()) {
      return Optional.of(contended);
    }
    Group group = group();
    boolean useless =
        intent.isRepair()
            && Stream.concat(group.held().map(Part::plan).stream(), others.stream())
                .anyMatch(current -> !plan.improvesOn(current, group.condition()));
    if (!useless) {
      return Optional.empty();
    }
    return plan.absent().values().stream()
        .findFirst()
        .map(why -> new Outcome.Failed(why, plan.absent()))
        .or(() -> Optional.of(contended));
  }

  private Group group() {
    return leader.registry.get(intent.group());
  }
}
