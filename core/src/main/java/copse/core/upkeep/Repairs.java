package copse.core.upkeep;

import copse.core.api.Effect;
import copse.core.change.Intent;
import copse.core.change.Leader;
import copse.core.change.Outcome;
import copse.core.group.Condition;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.network.Relay;
import copse.core.protocol.Claim;
import copse.core.protocol.Health;
import copse.core.registry.Group;
import copse.core.registry.LocalPlan;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Scheduler;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Rebuilds this member's groups that are broken, strained or missing a member.
 *
 * <p>Every member tries, so none is needed. They take turns: first the median, which is nearest to
 * all, then the others in the order of their ids. The first to start claims the repair and the
 * others hold back, so that one usually does the work alone.
 */
public final class Repairs {
  private static final Duration TURN = Duration.ofMillis(300);

  /** When a failure hits many groups, claims wait in queues. Each makes a turn this much longer. */
  private static final Duration SPACING = Duration.ofMillis(200);

  private static final int MOST_SPACED = 25;
  private static final Duration SHORTEST_PAUSE = Duration.ofMillis(100);
  private static final Duration LONGEST_PAUSE = Duration.ofSeconds(10);

  /** Pauses grow to this much for each group in need, so that hopeless ones cost a bounded rate. */
  private static final Duration PAUSE_PER_CASE = Duration.ofSeconds(1);

  /** How long a claim outlives attempts that fail for a cause that should pass. */
  private static final Duration CLAIM_PATIENCE = Duration.ofSeconds(5);

  private static final Duration SEARCH = Duration.ofSeconds(10);
  private static final Duration SEARCH_PER_MEMBER = Duration.ofMillis(200);

  /** While routing converges, the pause is this part of the time it has taken so far. */
  private static final int CONVERGING_DIVISOR = 10;

  private final NodeContext context;
  private final Scheduler scheduler;
  private final Registry registry;
  private final Transitions transitions;
  private final Leader leader;
  private final Claims claims;
  private final RepairWindow pace;
  private final Map<GroupId, Case> cases = new TreeMap<>();

  private enum Stage {
    /** For this member's turn, or for the end of a pause. */
    WAITING,
    /** By another member's claim. */
    HELD_BACK,
    QUEUED,
    RUNNING
  }

  public Repairs(
      NodeContext context, Registry registry, Transitions transitions, Leader leader, Relay relay) {
    this.context = context;
    this.scheduler = context.scheduler();
    this.registry = registry;
    this.transitions = transitions;
    this.leader = leader;
    this.claims = new Claims(context, relay);
    this.pace = new RepairWindow(scheduler);
  }

  /** Opens or closes a group's case. */
  public void review(Group group) {
    boolean whole = intactPlan(group).filter(plan -> plan.absent().isEmpty()).isPresent();
    Optional<Health> need =
        group
            .health()
            .filter(health -> group.isMember() && !whole)
            .map(
                health ->
                    new Health(
                        health.group(), health.epoch(), health.condition(), Optional.empty()));
    Case open = cases.get(group.id());
    if (open != null && need.equals(Optional.of(open.health))) {
      return;
    }
    if (open != null) {
      open.close();
    }
    need.ifPresent(health -> new Case(group, health).open());
  }

  public void networkChanged() {
    cases.values().forEach(Case::takeHope);
  }

  public void receive(NodeId claimant, Claim claim) {
    claim.groups().stream()
        .map(cases::get)
        .filter(Objects::nonNull)
        .forEach(open -> open.holdBack(claimant));
  }

  private static Optional<Plan> intactPlan(Group group) {
    return group.held().map(LocalPlan::plan).filter(plan -> group.condition() == Condition.INTACT);
  }

  private Duration spacing() {
    return SPACING.multipliedBy(Math.min(cases.size() - 1, MOST_SPACED));
  }

  private Duration longestPause() {
    return Collections.max(List.of(LONGEST_PAUSE, PAUSE_PER_CASE.multipliedBy(cases.size())));
  }

  /** One structure's need for repair. */
  private final class Case implements RepairWindow.Job {
    final Health health;
    final GroupVersion version;
    final Comparator<NodeId> turns;
    final Instant opened = scheduler.now();
    Stage stage = Stage.WAITING;
    Scheduler.Timer timer = scheduler.idle();

    /** When something last happened that may let a repair succeed. */
    Instant hope = opened;

    /** A member claims once, so that one that keeps failing stops no other. */
    boolean hasClaimed;

    Instant heldSince = opened;

    Case(Group group, Health health) {
      this.health = health;
      version = group.live().orElseThrow();
      Optional<NodeId> median = group.plan().map(plan -> plan.blueprint().median());
      turns =
          Comparator.<NodeId, Boolean>comparing(member -> !median.equals(Optional.of(member)))
              .thenComparing(Comparator.naturalOrder());
    }

    void open() {
      cases.put(version.id(), this);
      await(health.condition() == Condition.INTACT ? SHORTEST_PAUSE : Duration.ZERO, rank());
    }

    void close() {
      timer.cancel();
      pace.remove(this);
      claims.drop(version.id());
      cases.remove(version.id());
    }

    void takeHope() {
      hope = scheduler.now();
      int rank = rank();
      if (stage == Stage.WAITING
          && hope.plus(SHORTEST_PAUSE).plus(turn(rank)).isBefore(timer.due())) {
        await(SHORTEST_PAUSE, rank);
      }
    }

    /** Of two members that have both claimed, the one whose turn comes first goes on. */
    void holdBack(NodeId claimant) {
      if (stage == Stage.RUNNING
          || (claims.isMade(version.id()) && turns.compare(context.self(), claimant) < 0)) {
        return;
      }
      if (stage != Stage.HELD_BACK) {
        heldSince = scheduler.now();
      }
      pace.remove(this);
      claims.drop(version.id());
      await(Claims.term(scheduler.since(heldSince)), rank());
      stage = Stage.HELD_BACK;
    }

    /** Queues the repair after a pause, and after the turns of {@code rank} other members. */
    private void await(Duration pause, int rank) {
      stage = Stage.WAITING;
      awaitTurn(scheduler.now().plus(pause), rank);
    }

    /** Turns get longer as more cases open, so the time is worked out again when it has come. */
    private void awaitTurn(Instant first, int rank) {
      timer.cancel();
      timer =
          scheduler.at(
              first.plus(turn(rank)),
              () -> {
                if (first.plus(turn(rank)).isAfter(scheduler.now())) {
                  awaitTurn(first, rank);
                } else {
                  enqueue();
                }
              });
    }

    private void enqueue() {
      stage = Stage.QUEUED;
      if (!hasClaimed && outOfReach().isEmpty()) {
        hasClaimed = true;
        claims.make(version);
      }
      pace.add(this);
    }

    @Override
    public void start(Consumer<Outcome> ended) {
      stage = Stage.RUNNING;
      Instant deadline =
          scheduler
              .now()
              .plus(SEARCH)
              .plus(SEARCH_PER_MEMBER.multipliedBy(version.spec().members().size()));
      Intent intent =
          new Intent(
              version.id(),
              Optional.of(version),
              version.spec(),
              Set.of(),
              Intent.Purpose.REPAIR,
              opened,
              // Routes that keep changing must not keep a broken group waiting.
              Optional.of(health.condition() == Condition.BROKEN ? opened : hope),
              deadline);
      outOfReach().ifPresentOrElse(ended, () -> leader.attempt(intent, ended));
    }

    /** The outcome, if the structure lacks only members to which there is still no route. */
    private Optional<Outcome> outOfReach() {
      return intactPlan(registry.get(version.id()))
          .map(Plan::absent)
          .filter(
              absent -> !absent.isEmpty() && absent.keySet().stream().noneMatch(context::canReach))
          .map(
              absent ->
                  new Outcome.Failed(context.view().deadEnd(absent.firstKey()), absent, false));
    }

    @Override
    public void ended(Outcome outcome) {
      Case current = cases.get(version.id());
      if (outcome instanceof Outcome.Failed failed) {
        if (equals(current)) {
          retry(failed);
        } else if (current != null && current.stage == Stage.WAITING && hasClaimed) {
          // The attempt failed by learning of a later epoch. The others still hold back.
          current.await(context.jittered(SHORTEST_PAUSE), 0);
        }
      } else if (health.condition() == Condition.BROKEN) {
        context.emit(new Effect.Repaired(version.id(), scheduler.since(opened)));
      }
    }

    private void retry(Outcome.Failed failed) {
      Group group = registry.get(version.id());
      if (!(failed.refusal() instanceof Refusal.Contended)) {
        transitions.explain(group, failed.refusal(), failed.stranded());
      }
      if (!failed.isPassing() || scheduler.since(opened).compareTo(CLAIM_PATIENCE) > 0) {
        claims.drop(version.id());
      }
      boolean converging = failed.isPassing() || failed.refusal() instanceof Refusal.Unreachable;
      Duration pause = scheduler.since(hope).dividedBy(converging ? CONVERGING_DIVISOR : 1);
      pause = Collections.min(List.of(longestPause(), pause.plus(SHORTEST_PAUSE)));
      // A member that has claimed the repair need not wait for its turn while others hold back.
      int rank = converging && intactPlan(group).isEmpty() ? 0 : rank();
      await(context.jittered(pause.multipliedBy(1L + rank)), rank);
    }

    /** How many members that this router can reach come before it. */
    private int rank() {
      return (int)
          version.spec().nodes().stream()
              .filter(
                  member -> turns.compare(member, context.self()) < 0 && context.canReach(member))
              .count();
    }

    private Duration turn(int rank) {
      return TURN.plus(spacing()).multipliedBy(rank);
    }
  }
}
