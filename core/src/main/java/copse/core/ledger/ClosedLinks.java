package copse.core.ledger;

import copse.core.network.Adjacency;
import copse.core.network.LocalView;
import copse.core.runtime.Scheduler;
import copse.core.runtime.Timeouts;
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

/**
 * The links that work but take no groups: drained from either end, left by routing, or held back
 * for flapping. Among the drained neighbours, this router's own id stands for the whole router.
 */
public final class ClosedLinks {
  private static final int FAILURES_TOLERATED = 2;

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
    flapping
        .values()
        .removeIf(past -> scheduler.now().isAfter(past.heldUntil.plus(Timeouts.FLAP_BOUT)));
    Flapping before = flapping.get(neighbour);
    if (before != null || carriedGroups) {
      int failures = before == null ? 1 : before.failures + 1;
      int excess = failures - FAILURES_TOLERATED;
      Duration hold =
          excess <= 0
              ? Duration.ZERO
              : Timeouts.backOff(Timeouts.HOLD_DOWN, excess - 1, Timeouts.LONGEST_HOLD_DOWN);
      flapping.put(neighbour, new Flapping(failures, scheduler.now().plus(hold)));
    }
  }

  /** Why this router takes only the groups that it is a member of. */
  public Optional<String> whyNoTransit(LocalView view) {
    return drainedHere.contains(view.self())
        ? Optional.of("is drained")
        : view.table().maintenance();
  }

  public boolean isDamped(NodeId neighbour) {
    Flapping link = flapping.get(neighbour);
    return link != null && scheduler.now().isBefore(link.heldUntil);
  }

  /** Why the groups that are on a link should leave it. */
  public Optional<Refusal.LinkClosed.Cause> reasonToLeave(Adjacency link) {
    if (isDrained(link.neighbour())) {
      return Optional.of(Refusal.LinkClosed.Cause.DRAINED);
    }
    return link.routed() ? Optional.empty() : Optional.of(Refusal.LinkClosed.Cause.UNROUTED);
  }
}
