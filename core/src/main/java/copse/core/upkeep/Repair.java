package copse.core.upkeep;

import copse.core.api.Effect;
import copse.core.change.Intent;
import copse.core.change.Outcome;
import copse.core.group.Condition;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.registry.Group;
import copse.core.registry.Part;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Scheduler;
import copse.core.runtime.Stage;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupSpec;
import copse.core.value.NodeId;
import copse.core.value.Priority;
import copse.core.value.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** One structure's need for repair, at one member. It lasts until the group's state moves on. */
final class Repair implements RepairWindow.Job {
  /** While routing converges, the pause is this part of the time it has taken so far. */
  private static final int CONVERGING_DIVISOR = 10;

  private enum Progress implements Stage<Progress> {
    OPENED,
    /** For this member's turn, or for the end of a pause. */
    WAITING,
    /** By another member's claim. */
    HELD_BACK,
    /** For a place in the window. */
    QUEUED,
    RUNNING,
    CLOSED;

    @Override
    public Set<Progress> successors() {
      return switch (this) {
        case OPENED -> EnumSet.of(WAITING);
        case WAITING -> EnumSet.of(HELD_BACK, QUEUED, CLOSED);
        case HELD_BACK -> EnumSet.of(QUEUED, CLOSED);
        case QUEUED -> EnumSet.of(HELD_BACK, RUNNING, CLOSED);
        case RUNNING -> EnumSet.of(WAITING, CLOSED);
        case CLOSED -> Set.of();
      };
    }

    @Override
    public String machine() {
      return "repair";
    }
  }

  private final Repairs repairs;
  private final NodeContext context;
  private final Scheduler scheduler;
  private final GroupVersion version;
  private final Condition condition;
  private final boolean isStart;
  private final Comparator<NodeId> turns;
  private final Instant opened;
  private final Optional<Refusal> displacement;

  private Progress progress = Progress.OPENED;
  private Instant progressSince;
  private Scheduler.Timer timer;

  /** When something last happened that may let an attempt succeed. */
  private Instant hope;

  /** Since when attempts have failed, one after another, for a cause that should pass. */
  private Optional<Instant> hinderedSince = Optional.empty();

  /** A member claims once, so that one that keeps failing stops no other. */
  private boolean hasClaimed;

  private int attempts;

  Repair(Repairs repairs, Group group) {
    this.repairs = repairs;
    context = repairs.context;
    scheduler = context.scheduler();
    version = group.live().orElseThrow();
    condition = group.condition();
    isStart = group.timing().callsForStart();
    Optional<NodeId> median = group.plan().map(plan -> plan.structure().median());
    turns =
        Comparator.comparing(this::onlyListens)
            .thenComparing(member -> !median.equals(Optional.of(member)))
            .thenComparing(Comparator.naturalOrder());
    opened = context.now();
    displacement =
        group.view().stream()
            .flatMap(
                view -> Stream.concat(view.trouble().stream(), view.absent().values().stream()))
            .filter(Refusal.Displaced.class::isInstance)
            .findFirst();
    progressSince = opened;
    hope = opened;
    timer = scheduler.idle();
  }

  /** Such a member cannot repair a structure that has to part it from the senders. */
  private boolean onlyListens(NodeId member) {
    GroupSpec spec = version.spec();
    return !spec.selector().multicast().isEmpty()
        && spec.memberRates().filter(rates -> rates.send().rate(member).isZero()).isPresent();
  }

  static Optional<Plan> intactPlan(Group group) {
    return group.held().map(Part::plan).filter(plan -> group.condition() == Condition.INTACT);
  }

  boolean isFor(Group group) {
    return group.condition() == condition
        && group.timing().callsForStart() == isStart
        && group.version().orElseThrow().epoch().equals(version.epoch());
  }

  void open() {
    moveTo(Progress.WAITING);
    queueAfter(condition == Condition.INTACT ? Timeouts.REPAIR_PAUSE : Duration.ZERO, rank());
  }

  void routesChanged() {
    hope = context.now();
    if (progress == Progress.WAITING
        && hope.plus(Timeouts.REPAIR_PAUSE).plus(turn(rank())).isBefore(timer.due())) {
      queueAfter(Timeouts.REPAIR_PAUSE, rank());
    }
  }

  /** Of two members that have both claimed, the one whose turn comes first goes on. */
  void claimedBy(NodeId claimant) {
    if (progress == Progress.RUNNING
        || (repairs.claims.isMade(version.id()) && turns.compare(context.self(), claimant) < 0)) {
      return;
    }
    if (progress != Progress.HELD_BACK) {
      standDown(Progress.HELD_BACK);
    }
    queueAfter(Claims.term(scheduler.since(progressSince)), rank());
  }

  private void queue() {
    moveTo(Progress.QUEUED);
    if (!hasClaimed && outOfReach().isEmpty()) {
      hasClaimed = true;
      repairs.claims.make(version);
    }
    repairs.window.add(this);
  }

  @Override
  public Priority priority() {
    return version.spec().priority();
  }

  @Override
  public void start(Consumer<Outcome> ended) {
    moveTo(Progress.RUNNING);
    outOfReach().ifPresentOrElse(ended, () -> repairs.leader.attempt(intent(), ended));
  }

  @Override
  public void ended(Outcome outcome) {
    if (!(outcome instanceof Outcome.Failed failed)) {
      if (condition == Condition.BROKEN) {
        context.emit(new Effect.Repaired(version.id(), scheduler.since(opened)));
      }
    } else if (progress == Progress.RUNNING) {
      retry(failed);
    } else if (hasClaimed) {
      // The attempt failed by learning of a later epoch. The others still hold back.
      repairs
          .of(version.id())
          .filter(next -> next.progress == Progress.WAITING)
          .ifPresent(next -> next.queueAfter(context.jittered(Timeouts.REPAIR_PAUSE), 0));
    }
  }

  private void retry(Outcome.Failed failed) {
    moveTo(Progress.WAITING);
    Group group = repairs.registry.get(version.id());
    if (!failed.isContended() && group.live().isPresent()) {
      repairs.transitions.explain(group, failed.refusal(), failed.stranded());
    }
    hinderedSince =
        failed.isPassing() ? hinderedSince.or(() -> Optional.of(context.now())) : Optional.empty();
    if (!failed.isPassing() || scheduler.hasPassed(Timeouts.REPAIR_PATIENCE, opened)) {
      repairs.claims.drop(version.id());
    }
    boolean converging = failed.isPassing() || failed.refusal() instanceof Refusal.Unreachable;
    Duration pause = scheduler.since(hope).dividedBy(converging ? CONVERGING_DIVISOR : 1);
    pause = Timeouts.least(repairs.longestPause(), pause.plus(Timeouts.REPAIR_PAUSE));
    // A group without a sound structure is tried again out of turn while routing converges.
    int rank = converging && intactPlan(group).isEmpty() ? 0 : rank();
    queueAfter(context.jittered(pause.multipliedBy(1L + rank)), rank);
  }

  void close() {
    standDown(Progress.CLOSED);
  }

  private void standDown(Progress next) {
    moveTo(next);
    timer.cancel();
    repairs.window.remove(this);
    repairs.claims.drop(version.id());
  }

  /** Queues the repair after a pause, and after the turns of {@code rank} other members. */
  private void queueAfter(Duration pause, int rank) {
    awaitTurn(context.now().plus(pause), rank);
  }

  /** Waits get longer as more repairs open, so the time is worked out again when it has come. */
  private void awaitTurn(Instant first, int rank) {
    timer.cancel();
    timer =
        scheduler.at(
            first.plus(turn(rank)),
            () -> {
              if (first.plus(turn(rank)).isAfter(context.now())) {
                awaitTurn(first, rank);
              } else {
                queue();
              }
            });
  }

  /** Routes that keep changing must not keep a group waiting for a member that stays away. */
  private Intent intent() {
    boolean patient =
        hinderedSince.stream()
            .noneMatch(since -> scheduler.hasPassed(Timeouts.REPAIR_PATIENCE, since));
    Instant unrest = patient && condition != Condition.BROKEN ? hope : opened;
    Intent repair =
        Intent.repair(version, opened, unrest, context.now(), repairs.queueing(), displacement);
    // The booked structure may be held up by a frozen agent, which only a search goes round.
    return isStart ? repair.starting(attempts++ % 2 == 0) : repair;
  }

  /** The outcome, if the structure lacks only members to which there is still no route. */
  private Optional<Outcome> outOfReach() {
    return intactPlan(repairs.registry.get(version.id()))
        .map(Plan::absent)
        .filter(
            absent ->
                !isStart
                    && !absent.isEmpty()
                    && absent.keySet().stream().noneMatch(context::canReach))
        .map(absent -> new Outcome.Failed(context.view().deadEnd(absent.firstKey()), absent));
  }

  /** How many members that this router can reach come before it. */
  private int rank() {
    return (int)
        version.spec().nodes().stream()
            .filter(member -> turns.compare(member, context.self()) < 0 && context.canReach(member))
            .count();
  }

  private Duration turn(int rank) {
    return repairs.turn().multipliedBy(rank);
  }

  private void moveTo(Progress next) {
    progress = context.move(version.id(), progress, next);
    progressSince = context.now();
  }
}
