package copse.core.change;

import copse.core.group.Condition;
import copse.core.group.Plan;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.protocol.Status;
import copse.core.protocol.Wave;
import copse.core.registry.Group;
import copse.core.registry.LocalPlan;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Leads one attempt at a change, from a member's router. Creating, joining, leaving, resizing,
 * draining and repairing differ only in the {@link Intent}.
 */
public final class Leader {
  /** How long another member's change is left alone after its last sign of life. */
  public static final Duration COURTESY = Duration.ofSeconds(3);

  private static final Duration CONSULT = Duration.ofSeconds(2);

  /** A group that carries nothing cannot wait for slow members. */
  private static final Duration HURRIED_CONSULT = Duration.ofMillis(500);

  private static final Duration ANNOUNCE = Duration.ofSeconds(5);
  private static final int MOST_CONSULTED = 32;

  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final SearchDriver searches;
  private final Waves waves;
  private final Calls calls;

  public Leader(
      NodeContext context,
      Registry registry,
      Transitions transitions,
      SearchDriver searches,
      Waves waves,
      Calls calls) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    this.searches = searches;
    this.waves = waves;
    this.calls = calls;
  }

  public void attempt(Intent intent, Consumer<Outcome> then) {
    if (isOvertaken(intent)) {
      then.accept(contended());
      return;
    }
    new Selection(
            context,
            searches,
            intent,
            outcome -> {
              if (intent.purpose() == Intent.Purpose.DRY_RUN) {
                then.accept(outcome);
              } else if (outcome instanceof Outcome.Built built) {
                consult(
                    intent,
                    built.plan().absent().keySet(),
                    others -> decide(intent, built.plan(), others, then));
              } else if (outcome instanceof Outcome.Failed failed) {
                consult(
                    intent, failed.isPassing() ? List.of() : intent.spec().nodes(), others -> {});
                then.accept(isOvertaken(intent) ? contended() : failed);
              }
            })
        .start();
  }

  /**
   * Compares notes with members that the new structure will not reach. They may know that the group
   * has changed or ended, or have a structure of their own that serves more.
   */
  private void consult(Intent intent, Collection<NodeId> members, Consumer<List<Status>> then) {
    Optional<Status> own = registry.get(intent.group()).status();
    if (own.isEmpty()) {
      then.accept(List.of());
      return;
    }
    List<NodeId> reachable =
        members.stream()
            .filter(member -> !member.equals(context.self()) && context.canReach(member))
            .toList();
    calls.askAll(
        context.sample(reachable, MOST_CONSULTED),
        new Call.Sync(own.get().withoutPlan()),
        own.get().condition() == Condition.BROKEN ? HURRIED_CONSULT : CONSULT,
        results -> {
          List<Status> served = new ArrayList<>();
          results.forEach(
              (member, result) -> {
                if (result instanceof Response.Known known) {
                  transitions.learn(known.status());
                  if (known
                      .status()
                      .plan()
                      .filter(plan -> plan.blueprint().members().contains(member))
                      .isPresent()) {
                    served.add(known.status());
                  }
                }
              });
          then.accept(served);
        });
  }

  private void decide(Intent intent, Plan plan, List<Status> others, Consumer<Outcome> then) {
    if (isOvertaken(intent)) {
      then.accept(contended());
      return;
    }
    Group group = registry.get(intent.group());
    boolean repair = intent.purpose() == Intent.Purpose.REPAIR;
    Stream<Plan> serving =
        Stream.concat(
            group.held().map(LocalPlan::plan).stream(),
            others.stream().flatMap(status -> status.plan().stream()));
    if (repair
        && serving.anyMatch(current -> !Admission.improves(plan, current, group.condition()))) {
      then.accept(
          plan.absent().values().stream()
              .findFirst()
              .map(why -> new Outcome.Failed(why, plan.absent(), false))
              .orElseGet(this::contended));
      return;
    }
    SortedSet<NodeId> bystanders = bystanders(group, plan);
    new Rollout(
            context,
            registry,
            transitions,
            waves,
            plan,
            outcome -> {
              if (outcome instanceof Outcome.Failed) {
                then.accept(outcome);
              } else {
                calls.askAll(
                    bystanders,
                    new Call.Sync(Status.of(plan)),
                    repair ? Duration.ZERO : ANNOUNCE,
                    results -> then.accept(outcome));
              }
            })
        .start(new Wave.Prepare(plan, group.health(), intent.since().toEpochMilli(), repair));
  }

  /** The routers that a plan concerns although its waves pass them by. */
  private static SortedSet<NodeId> bystanders(Group group, Plan plan) {
    SortedSet<NodeId> routers = new TreeSet<>(plan.absent().keySet());
    routers.add(group.id().creator());
    group.version().ifPresent(old -> routers.addAll(old.spec().nodes()));
    group.plan().ifPresent(old -> routers.addAll(old.blueprint().structure().paths().nodes()));
    routers.removeAll(plan.blueprint().structure().paths().nodes());
    return routers;
  }

  /** Whether another change has replaced the intent's base, or is about to. */
  private boolean isOvertaken(Intent intent) {
    Group group = registry.get(intent.group());
    return !group.version().equals(intent.base())
        || group
            .prepared()
            .filter(other -> context.scheduler().since(other.touched()).compareTo(COURTESY) < 0)
            .isPresent();
  }

  private Outcome.Failed contended() {
    return new Outcome.Failed(
        new Refusal.Contended(context.self()), Collections.emptySortedMap(), false);
  }
}
