package copse.core.group;

import copse.core.value.NodeId;
import copse.core.value.Phase;
import java.util.Comparator;

/**
 * Orders the versions of a group. Both numbers are hybrid clocks: wall time in milliseconds, raised
 * above whatever the author had seen.
 *
 * @param revision changes when an operator changes the group, so no repair can undo that
 * @param build changes with every structure
 * @param phase when a slot ends, each router moves the epoch on to a later slot by itself. All do
 *     that alike, so it needs no leader.
 */
public record Epoch(long revision, long build, NodeId author, Phase phase)
    implements Comparable<Epoch> {
  private static final Comparator<Epoch> ORDER =
      Comparator.comparingLong(Epoch::revision)
          .thenComparingLong(Epoch::build)
          .thenComparing(Epoch::author)
          .thenComparingLong(epoch -> epoch.phase.slot());

  public Epoch(long revision, long build, NodeId author) {
    this(revision, build, author, Phase.RUNNING);
  }

  /** The same structure, waiting for a later slot. */
  public Epoch waitingFor(long slot) {
    return new Epoch(revision, build, author, new Phase(slot, Phase.Mode.WAITING));
  }

  /** Whether this is what another epoch comes to when slots end. */
  public boolean follows(Epoch other) {
    return isAfter(other) && equals(other.waitingFor(phase.slot()));
  }

  public boolean isAfter(Epoch other) {
    return compareTo(other) > 0;
  }

  @Override
  public int compareTo(Epoch other) {
    return ORDER.compare(this, other);
  }
}
