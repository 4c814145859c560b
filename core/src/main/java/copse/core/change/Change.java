package copse.core.change;

import copse.core.group.Age;
import copse.core.group.Condition;
import copse.core.group.Plan;
import copse.core.protocol.Call;
import copse.core.protocol.Echo;
import copse.core.protocol.Response;
import copse.core.protocol.Status;
import copse.core.protocol.Wave;
import copse.core.registry.Group;
import copse.core.registry.LocalPlan;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Stage;
import copse.core.runtime.Timeouts;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * One attempt at a change, at the member that leads it: search, prepare, switch and commit. It is
 * make-before-break, so a failure before the commit leaves the group as it was.
 */
final class Change {
  private static final int MOST_CONSULTED = 32;

  private enum Progress implements Stage<Progress> {
    SEARCH,
    PREPARE,
    SWITCH,
    COMMIT,
    ABORT,
    DONE;

    @Override
    public Set<Progress> successors() {
      return switch (this) {
        case SEARCH -> EnumSet.of(PREPARE, DONE);
        case PREPARE -> EnumSet.of(SWITCH, ABORT);
        case SWITCH -> EnumSet.of(COMMIT, ABORT);
        case COMMIT, ABORT -> EnumSet.of(DONE);
        case DONE -> Set.of();
      };
    }

    @Override
    public String machine() {
      return "change";
    }
  }

  private final Leader leader;
  private final NodeContext context;
  private final Intent intent;
  private final Consumer<Outcome> then;
  private Progress progress = Progress.SEARCH;
  private int wavesSent;

  /** The routers that the plan concerns although its waves pass them by. */
  private Set<NodeId> bystanders = Set.of();

  Change(Leader leader, Intent intent, Consumer<Outcome> then) {
    this.leader = leader;
    this.context = leader.context;
    this.intent = intent;
    this.then = then;
  }

  // 1. Search. It reserves nothing, so it needs no undoing, and a dry run stops here.

  void search() {
    if (isOvertaken()) {
      finish(contended());
    } else {
      new Selection(leader, intent, this::found, this::foundNothing).start();
    }
  }

  private void foundNothing(Outcome.Failed failed) {
    fail(isOvertaken() ? contended() : failed);
  }

  private void found(Plan plan) {
    if (intent.purpose() == Intent.Purpose.DRY_RUN) {
      tryOut(plan);
    } else {
      consult(
          plan.absent().keySet(),
          others -> objection(plan, others).ifPresentOrElse(this::finish, () -> makeRoom(plan)));
    }
  }

  /** Asks the routers what a prepare would find. One that cannot say is taken to agree. */
  private void tryOut(Plan plan) {
    Map<NodeId, Call.Question> questions = new TreeMap<>();
    if (plan.displaced().isEmpty()) {
      plan.bookings()
          .forEach(
              (router, booking) ->
                  questions.put(
                      router, new Call.Trial(plan.version(), booking, intent.base().isEmpty())));
    }
    leader.calls.askEach(
        questions,
        Timeouts.CONSULT,
        results ->
            finish(
                results.values().stream()
                    .filter(Response.Declined.class::isInstance)
                    .<Outcome>map(
                        result ->
                            new Outcome.Failed(
                                ((Response.Declined) result).refusal(), plan.absent(), true))
                    .findFirst()
                    .orElseGet(() -> new Outcome.Built(plan, false))));
  }

  /** Groups of a lower priority that are in the way move, or lose their links. */
  private void makeRoom(Plan plan) {
    if (plan.displaced().isEmpty()) {
      prepare(plan);
    } else {
      new Preemption(leader, intent)
          .makeRoom(
              plan,
              refused ->
                  refused.ifPresentOrElse(
                      why -> fail(new Outcome.Failed(why, plan.absent(), true)),
                      () -> prepare(plan)));
    }
  }

  // 2. Prepare. Every router of the new structure reserves it beside the old.

  private void prepare(Plan plan) {
    moveTo(Progress.PREPARE);
    Group group = group();
    bystanders = bystanders(group, plan);
    Age age = intent.base().isEmpty() ? Age.NEW : group.birth().age(context.now());
    Wave.Prepare step =
        new Wave.Prepare(
            plan, group.health(), intent.since().toEpochMilli(), intent.isRepair(), age);
    require(plan, step, echo -> switchOver(step, echo.deferred()));
  }

  // 3. Switch. Next hops change from each member backwards, so that no packet loops.

  private void switchOver(Wave.Prepare prepare, Map<NodeId, Set<NodeId>> deferred) {
    Plan plan = prepare.plan();
    moveTo(Progress.SWITCH);
    if (deferred.isEmpty()) {
      linger(plan);
    } else {
      context.compute(
          () -> SwitchOrder.waves(plan, deferred), steps -> switchEach(plan, steps.iterator()));
    }
  }

  private void switchEach(Plan plan, Iterator<Wave.Switch> steps) {
    if (steps.hasNext()) {
      require(plan, steps.next(), echo -> switchEach(plan, steps));
    } else {
      linger(plan);
    }
  }

  /** Lets packets on the links that are about to be released arrive. */
  private void linger(Plan plan) {
    boolean dropsLinks =
        group().working().filter(old -> !links(plan).containsAll(links(old.plan()))).isPresent();
    context.scheduler().after(dropsLinks ? Timeouts.LINGER : Duration.ZERO, () -> commit(plan));
  }

  // 4. Commit: the point of no return. A router that misses the wave finds out from its neighbours.

  private void commit(Plan plan) {
    if (group().prepared(plan.epoch()).isEmpty()) {
      abort(plan, new Refusal.Contended(context.self()));
      return;
    }
    moveTo(Progress.COMMIT);
    send(
        plan,
        new Wave.Commit(),
        echo -> {
          echo.newer().ifPresent(leader.transitions::learn);
          announce(new Outcome.Built(plan, echo.refusal().isPresent()));
        });
  }

  /** An operator's change ends once the bystanders have let go. A repair does not wait for them. */
  private void announce(Outcome.Built built) {
    leader.calls.askAll(
        bystanders,
        new Call.Sync(Status.of(built.plan())),
        intent.isRepair() ? Duration.ZERO : Timeouts.SYNC,
        results -> finish(built));
  }

  // Or else abort.

  private void abort(Plan plan, Refusal why) {
    moveTo(Progress.ABORT);
    send(plan, new Wave.Abort(), echo -> fail(new Outcome.Failed(why, plan.absent(), true)));
  }

  /** No wave will bring the members together, so after a lasting failure they compare notes. */
  private void fail(Outcome.Failed failed) {
    if (intent.purpose() != Intent.Purpose.DRY_RUN && !failed.isPassing()) {
      consult(intent.spec().nodes(), others -> {});
    }
    finish(failed);
  }

  private void finish(Outcome outcome) {
    moveTo(Progress.DONE);
    then.accept(outcome);
  }

  /** Sends a wave that every router must accept. */
  private void require(Plan plan, Wave.Step step, Consumer<Echo> accepted) {
    send(
        plan,
        step,
        echo -> {
          echo.refusal().ifPresentOrElse(why -> abort(plan, why), () -> accepted.accept(echo));
          echo.newer().ifPresent(leader.transitions::learn);
        });
  }

  private void send(Plan plan, Wave.Step step, Consumer<Echo> echoed) {
    leader.waves.originate(new Wave(intent.group(), plan.epoch(), wavesSent++, step), echoed);
  }

  /**
   * Compares notes with members that the new structure will not reach. They may know that the group
   * has changed or ended. {@code then} gets the structures that serve any of them now.
   */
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
        own.get().condition() == Condition.BROKEN ? Timeouts.HURRIED_CONSULT : Timeouts.CONSULT,
        results -> {
          List<Plan> serving = new ArrayList<>();
          results.forEach(
              (member, result) -> {
                if (result instanceof Response.Known known) {
                  leader.transitions.learn(known.group());
                  known
                      .group()
                      .plan()
                      .filter(plan -> plan.blueprint().members().contains(member))
                      .ifPresent(serving::add);
                }
              });
          then.accept(serving);
        });
  }

  /** Why a plan should not go ahead: its base is outdated, or as a repair it would do no good. */
  private Optional<Outcome.Failed> objection(Plan plan, List<Plan> others) {
    if (isOvertaken()) {
      return Optional.of(contended());
    }
    Group group = group();
    boolean useless =
        intent.isRepair()
            && Stream.concat(group.held().map(LocalPlan::plan).stream(), others.stream())
                .anyMatch(current -> !Admission.improves(plan, current, group.condition()));
    if (!useless) {
      return Optional.empty();
    }
    return plan.absent().values().stream()
        .findFirst()
        .map(why -> new Outcome.Failed(why, plan.absent(), false))
        .or(() -> Optional.of(contended()));
  }

  /** Whether another change has replaced the intent's base, or is about to. */
  private boolean isOvertaken() {
    Group group = group();
    return !group.version().equals(intent.base())
        || group
            .prepared()
            .filter(other -> !context.scheduler().hasPassed(Timeouts.COURTESY, other.touched()))
            .isPresent();
  }

  private static Set<NodeId> bystanders(Group group, Plan plan) {
    Set<NodeId> routers = new TreeSet<>(plan.absent().keySet());
    routers.add(group.id().creator());
    group.version().ifPresent(old -> routers.addAll(old.spec().nodes()));
    group.plan().ifPresent(old -> routers.addAll(old.routers()));
    plan.routers().forEach(routers::remove);
    return routers;
  }

  private static Set<Link> links(Plan plan) {
    return plan.blueprint().reserved().links().keySet();
  }

  private Outcome.Failed contended() {
    return new Outcome.Failed(
        new Refusal.Contended(context.self()), Collections.emptySortedMap(), false);
  }

  private Group group() {
    return leader.registry.get(intent.group());
  }

  private void moveTo(Progress next) {
    progress = context.move(intent.group(), progress, next);
  }
}
