package copse.core.group;

import copse.core.value.NodeId;
import java.util.Comparator;

/**
 * Orders the versions of a group. Both numbers are hybrid clocks: wall time in milliseconds, raised
 * above whatever the author had seen.
 *
 * @param revision changes when an operator changes the group, so no repair can undo that
 * @param build changes with every structure
 */
public record Epoch(long revision, long build, NodeId author) implements Comparable<Epoch> {
  private static final Comparator<Epoch> ORDER =
      Comparator.comparingLong(Epoch::revision)
          .thenComparingLong(Epoch::build)
          .thenComparing(Epoch::author);

  public boolean isAfter(Epoch other) {
    return compareTo(other) > 0;
  }

  @Override
  public int compareTo(Epoch other) {
    return ORDER.compare(this, other);
  }
}
