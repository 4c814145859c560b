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
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Rebuilds this member's groups that are broken, strained or missing a member.
 *
 * <p>Every member tries, so none is needed. They take turns in the order of their ids, and the
 * first to start asks the others to hold back, so that one usually does the work alone.
 */
public final class Repairs {
  private static final Duration TURN = Duration.ofMillis(300);

  /** When a failure hits many groups, turns and retries are spaced out by this much for each. */
  private static final Duration SPACING = Duration.ofMillis(20);

  private static final int MOST_SPACED = 25;

  private static final Duration SHORTEST_PAUSE = Duration.ofMillis(100);
  private static final Duration LONGEST_PAUSE = Duration.ofSeconds(10);
  private static final Duration CLAIM_PERIOD = Leader.COURTESY.dividedBy(2);
  private static final Duration SEARCH = Duration.ofSeconds(10);
  private static final Duration SEARCH_PER_MEMBER = Duration.ofMillis(200);

  /** While routing converges, the pause is this part of the time it has taken so far. */
  private static final int CONVERGING_DIVISOR = 10;

  private static final int MOST_AT_ONCE = 64;

  private final Router router;
  private final Agenda agenda;
  private final Registry registry;
  private final Versions versions;
  private final Leader leader;
  private final Courier courier;
  private final Map<GroupId, Case> cases = new TreeMap<>();
  private final Queue<Case> queued = new ArrayDeque<>();
  private int running;

  /** One structure's need for repair. */
  private final class Case {
    final Health health;
    final Instant opened = agenda.now();

    /** When something last happened that may let a repair succeed. */
    Instant hope = agenda.now();

    Agenda.Timer timer = agenda.idle();
    boolean busy;
    boolean heldBack;
    boolean claimed;
    Instant lastClaim = Instant.EPOCH;

    Case(Health health) {
      this.health = health;
    }

    boolean isOpen() {
      return equals(cases.get(health.group()));
    }

    void schedule(Duration delay) {
      timer.cancel();
      timer =
          agenda.after(
              delay,
              () -> {
                busy = true;
                queued.add(this);
                startQueued();
              });
    }
  }

  public Repairs(
      Router router, Registry registry, Versions versions, Leader leader, Courier courier) {
    this.router = router;
    this.agenda = router.agenda();
    this.registry = registry;
    this.versions = versions;
    this.leader = leader;
    this.courier = courier;
  }

  public void review(Group group) {
    boolean whole =
        group.condition() == Condition.INTACT
            && group.held().filter(share -> share.plan().absent().isEmpty()).isPresent();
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
      open.timer.cancel();
      cases.remove(group.id());
    }
    need.map(Case::new)
        .ifPresent(
            opened -> {
              cases.put(group.id(), opened);
              opened.schedule(
                  turn(rank(group))
                      .plus(
                          group.condition() == Condition.INTACT ? SHORTEST_PAUSE : Duration.ZERO));
            });
  }

  public void networkChanged() {
    for (Case open : cases.values()) {
      open.hope = agenda.now();
      Duration turn = turn(rank(registry.get(open.health.group()))).plus(SHORTEST_PAUSE);
      if (!open.busy && !open.heldBack && agenda.now().plus(turn).isBefore(open.timer.due())) {
        open.schedule(turn);
      }
    }
  }

  /** Holds back once for each attempt, so that a member that keeps failing stops no other. */
  public void receive(Claim claim) {
    Case open = cases.get(claim.group());
    if (open != null
        && !open.busy
        && !open.heldBack
        && agenda.now().plus(Leader.COURTESY).isAfter(open.timer.due())) {
      open.heldBack = true;
      open.schedule(Leader.COURTESY.plus(turn(rank(registry.get(claim.group())))));
    }
  }

  private void startQueued() {
    while (running < MOST_AT_ONCE && !queued.isEmpty()) {
      Case next = queued.remove();
      Group group = registry.get(next.health.group());
      if (next.isOpen() && group.isMember()) {
        running++;
        attempt(
            next,
            group,
            outcome ->
                agenda.soon(
                    () -> {
                      running--;
                      ended(next, outcome);
                      startQueued();
                    }));
      }
    }
  }

  private void attempt(Case open, Group group, Consumer<Outcome> then) {
    Charter charter = group.live().orElseThrow();
    Optional<Plan> intact =
        group.held().map(Share::plan).filter(plan -> group.condition() == Condition.INTACT);
    open.claimed = intact.isEmpty();
    if (open.claimed && agenda.since(open.lastClaim).compareTo(CLAIM_PERIOD) > 0) {
      open.lastClaim = agenda.now();
      charter.spec().nodes().stream()
          .filter(member -> !member.equals(router.self()) && router.canReach(member))
          .forEach(member -> courier.post(member, new Claim(group.id())));
    } else if (intact.isPresent()
        && !intact.get().absent().isEmpty()
        && intact.get().absent().keySet().stream().noneMatch(router::canReach)) {
      SortedMap<NodeId, Refusal> absent = intact.get().absent();
      then.accept(new Outcome.Failed(router.view().deadEnd(absent.firstKey()), absent, false));
      return;
    }
    Instant deadline =
        agenda
            .now()
            .plus(SEARCH)
            .plus(SEARCH_PER_MEMBER.multipliedBy(charter.spec().members().size()));
    leader.attempt(
        new Intent(
            group.id(),
            Optional.of(charter),
            charter.spec(),
            Set.of(),
            Intent.Purpose.REPAIR,
            open.opened,
            deadline),
        then);
  }

  private void ended(Case open, Outcome outcome) {
    open.busy = false;
    open.heldBack = false;
    if (outcome instanceof Outcome.Built && open.health.condition() == Condition.BROKEN) {
      router.emit(new Effect.Repaired(open.health.group(), agenda.since(open.opened)));
    }
    // The attempt may have failed by learning of a later epoch. The others still hold back.
    Case successor = cases.get(open.health.group());
    if (outcome instanceof Outcome.Failed
        && open.claimed
        && successor != null
        && !open.isOpen()
        && !successor.busy) {
      successor.schedule(router.jittered(SHORTEST_PAUSE));
    }
    if (outcome instanceof Outcome.Failed failed && open.isOpen()) {
      Group group = registry.get(open.health.group());
      if (!(failed.refusal() instanceof Refusal.Contended)) {
        versions.explain(group, failed.refusal(), failed.stranded());
      }
      boolean converging = failed.isPassing() || failed.refusal() instanceof Refusal.Unreachable;
      Duration pause = agenda.since(open.hope).dividedBy(converging ? CONVERGING_DIVISOR : 1);
      pause = Collections.min(List.of(LONGEST_PAUSE, pause.plus(SHORTEST_PAUSE).plus(spacing())));
      // A member that has claimed the repair need not wait for its turn while others hold back.
      int rank = converging && open.claimed ? 0 : rank(group);
      open.schedule(router.jittered(pause.multipliedBy(1L + rank)).plus(turn(rank)));
    }
  }

  private Duration turn(int rank) {
    return TURN.plus(spacing()).multipliedBy(rank);
  }

  private Duration spacing() {
    return SPACING.multipliedBy(Math.min(cases.size(), MOST_SPACED));
  }

  /** How many members that this router can reach come before it. */
  private int rank(Group group) {
    return (int)
        group.live().stream()
            .flatMap(charter -> charter.spec().nodes().stream())
            .filter(member -> member.compareTo(router.self()) < 0 && router.canReach(member))
            .count();
  }
}
