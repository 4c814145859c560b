package copse.core.upkeep;

import copse.core.api.Effect;
import copse.core.change.Intent;
import copse.core.change.Leader;
import copse.core.change.Outcome;
import copse.core.group.Charter;
import copse.core.group.Condition;
import copse.core.group.Plan;
import copse.core.network.Courier;
import copse.core.protocol.Claim;
import copse.core.protocol.Health;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Share;
import copse.core.registry.Versions;
import copse.core.runtime.Agenda;
import copse.core.runtime.Router;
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

  private final Router router;
  private final Agenda agenda;
  private final Registry registry;
  private final Versions versions;
  private final Leader leader;
  private final Claims claims;
  private final Pace pace;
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
      Router router, Registry registry, Versions versions, Leader leader, Courier courier) {
    this.router = router;
    this.agenda = router.agenda();
    this.registry = registry;
    this.versions = versions;
    this.leader = leader;
    this.claims = new Claims(router, courier);
    this.pace = new Pace(agenda);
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
    return group.held().map(Share::plan).filter(plan -> group.condition() == Condition.INTACT);
  }

  private Duration spacing() {
    return SPACING.multipliedBy(Math.min(cases.size() - 1, MOST_SPACED));
  }

  private Duration longestPause() {
    return Collections.max(List.of(LONGEST_PAUSE, PAUSE_PER_CASE.multipliedBy(cases.size())));
  }

  /** One structure's need for repair. */
  private final class Case implements Pace.Job {
    final Health health;
    final Charter charter;
    final Comparator<NodeId> turns;
    final Instant opened = agenda.now();
    Stage stage = Stage.WAITING;
    Agenda.Timer timer = agenda.idle();

    /** When something last happened that may let a repair succeed. */
    Instant hope = opened;

    /** A member claims once, so that one that keeps failing stops no other. */
    boolean hasClaimed;

    Instant heldSince = opened;

    Case(Group group, Health health) {
      this.health = health;
      charter = group.live().orElseThrow();
      Optional<NodeId> median = group.plan().map(plan -> plan.blueprint().median());
      turns =
          Comparator.<NodeId, Boolean>comparing(member -> !median.equals(Optional.of(member)))
              .thenComparing(Comparator.naturalOrder());
    }

    void open() {
      cases.put(charter.id(), this);
      await(health.condition() == Condition.INTACT ? SHORTEST_PAUSE : Duration.ZERO, rank());
    }

    void close() {
      timer.cancel();
      pace.remove(this);
      claims.drop(charter.id());
      cases.remove(charter.id());
    }

    void takeHope() {
      hope = agenda.now();
      int rank = rank();
      if (stage == Stage.WAITING
          && hope.plus(SHORTEST_PAUSE).plus(turn(rank)).isBefore(timer.due())) {
        await(SHORTEST_PAUSE, rank);
      }
    }

    /** Of two members that have both claimed, the one whose turn comes first goes on. */
    void holdBack(NodeId claimant) {
      if (stage == Stage.RUNNING
          || (claims.isMade(charter.id()) && turns.compare(router.self(), claimant) < 0)) {
        return;
      }
      if (stage != Stage.HELD_BACK) {
        heldSince = agenda.now();
      }
      pace.remove(this);
      claims.drop(charter.id());
      await(Claims.term(agenda.since(heldSince)), rank());
      stage = Stage.HELD_BACK;
    }

    /** Queues the repair after a pause, and after the turns of {@code rank} other members. */
    private void await(Duration pause, int rank) {
      stage = Stage.WAITING;
      awaitTurn(agenda.now().plus(pause), rank);
    }

    /** Turns get longer as more cases open, so the time is worked out again when it has come. */
    private void awaitTurn(Instant first, int rank) {
      timer.cancel();
      timer =
          agenda.at(
              first.plus(turn(rank)),
              () -> {
                if (first.plus(turn(rank)).isAfter(agenda.now())) {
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
        claims.make(charter);
      }
      pace.add(this);
    }

    @Override
    public void start(Consumer<Outcome> ended) {
      stage = Stage.RUNNING;
      Instant deadline =
          agenda
              .now()
              .plus(SEARCH)
              .plus(SEARCH_PER_MEMBER.multipliedBy(charter.spec().members().size()));
      Intent intent =
          new Intent(
              charter.id(),
              Optional.of(charter),
              charter.spec(),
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
      return intactPlan(registry.get(charter.id()))
          .map(Plan::absent)
          .filter(
              absent -> !absent.isEmpty() && absent.keySet().stream().noneMatch(router::canReach))
          .map(
              absent ->
                  new Outcome.Failed(router.view().deadEnd(absent.firstKey()), absent, false));
    }

    @Override
    public void ended(Outcome outcome) {
      Case current = cases.get(charter.id());
      if (outcome instanceof Outcome.Failed failed) {
        if (equals(current)) {
          retry(failed);
        } else if (current != null && current.stage == Stage.WAITING && hasClaimed) {
          // The attempt failed by learning of a later epoch. The others still hold back.
          current.await(router.jittered(SHORTEST_PAUSE), 0);
        }
      } else if (health.condition() == Condition.BROKEN) {
        router.emit(new Effect.Repaired(charter.id(), agenda.since(opened)));
      }
    }

    private void retry(Outcome.Failed failed) {
      Group group = registry.get(charter.id());
      if (!(failed.refusal() instanceof Refusal.Contended)) {
        versions.explain(group, failed.refusal(), failed.stranded());
      }
      if (!failed.isPassing() || agenda.since(opened).compareTo(CLAIM_PATIENCE) > 0) {
        claims.drop(charter.id());
      }
      boolean converging = failed.isPassing() || failed.refusal() instanceof Refusal.Unreachable;
      Duration pause = agenda.since(hope).dividedBy(converging ? CONVERGING_DIVISOR : 1);
      pause = Collections.min(List.of(longestPause(), pause.plus(SHORTEST_PAUSE)));
      // A member that has claimed the repair need not wait for its turn while others hold back.
      int rank = converging && intactPlan(group).isEmpty() ? 0 : rank();
      await(router.jittered(pause.multipliedBy(1L + rank)), rank);
    }

    /** How many members that this router can reach come before it. */
    private int rank() {
      return (int)
          charter.spec().nodes().stream()
              .filter(member -> turns.compare(member, router.self()) < 0 && router.canReach(member))
              .count();
    }

    private Duration turn(int rank) {
      return TURN.plus(spacing()).multipliedBy(rank);
    }
  }
}
