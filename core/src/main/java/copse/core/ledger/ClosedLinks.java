package copse.core.ledger;

import copse.core.runtime.Scheduler;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;

/** The links that work but take no groups: drained from either end, or held back for flapping. */
public final class ClosedLinks {
  /** Failures this close together are one bout of flapping. */
  private static final Duration BOUT = Duration.ofSeconds(30);

  private static final int FAILURES_TOLERATED = 2;
  private static final Duration FIRST_HOLD = Duration.ofSeconds(10);
  private static final int MOST_DOUBLINGS = 4;

  private final Scheduler scheduler;
  private final SortedSet<NodeId> drainedHere;
  private final Set<NodeId> drainedThere = new HashSet<>();
  private final Map<NodeId, Flapping> flapping = new HashMap<>();

  private record Flapping(int failures, Instant heldUntil) {}

  public ClosedLinks(Scheduler scheduler, Set<NodeId> drained) {
    this.scheduler = scheduler;
    this.drainedHere = new TreeSet<>(drained);
  }

  public void drainHere(NodeId neighbour, boolean drained) {
    set(drainedHere, neighbour, drained);
  }

  public void drainThere(NodeId neighbour, boolean drained) {
    set(drainedThere, neighbour, drained);
  }

  private static void set(Set<NodeId> neighbours, NodeId neighbour, boolean present) {
    if (present) {
      neighbours.add(neighbour);
    } else {
      neighbours.remove(neighbour);
    }
  }

  public SortedSet<NodeId> drainedHere() {
    return Collections.unmodifiableSortedSet(drainedHere);
  }

  public boolean isDrained(NodeId neighbour) {
    return drainedHere.contains(neighbour) || drainedThere.contains(neighbour);
  }

  /**
   * Notes that a link went down. A bout starts only with a failure that hurt a group, so that links
   * are not held back for coming and going while routing first converges.
   */
  public void failed(NodeId neighbour, boolean carriedGroups) {
    flapping.values().removeIf(past -> scheduler.now().isAfter(past.heldUntil.plus(BOUT)));
    Flapping before = flapping.get(neighbour);
    if (before != null || carriedGroups) {
      int failures = before == null ? 1 : before.failures + 1;
      int excess = failures - FAILURES_TOLERATED;
      Duration hold =
          excess <= 0
              ? Duration.ZERO
              : FIRST_HOLD.multipliedBy(1L << Math.min(excess - 1, MOST_DOUBLINGS));
      flapping.put(neighbour, new Flapping(failures, scheduler.now().plus(hold)));
    }
  }

  public boolean isDamped(NodeId neighbour) {
    Flapping link = flapping.get(neighbour);
    return link != null && scheduler.now().isBefore(link.heldUntil);
  }

  Optional<Refusal.LinkClosed.Cause> cause(NodeId neighbour) {
    if (isDrained(neighbour)) {
      return Optional.of(Refusal.LinkClosed.Cause.DRAINED);
    }
    return isDamped(neighbour) ? Optional.of(Refusal.LinkClosed.Cause.FLAPPING) : Optional.empty();
  }
}
