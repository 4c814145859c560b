package copse.allocator;

import copse.allocator.rtnetlink.HtbClass;
import copse.allocator.rtnetlink.HtbClass.Bucket;
import copse.allocator.rtnetlink.Qdisc;
import copse.core.value.Bandwidth;
import java.time.Duration;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * How an interface's capacity is divided, as HTB classes. Every class may borrow up to all of it.
 */
record Shares(Bandwidth capacity) {
  private static final int CONTROL_PERCENT = 3;
  private static final int DEFAULT_PERCENT = 2;

  /** Long enough to make up for a late timer. */
  private static final Duration LEAF_BURST = Duration.ofMillis(10);

  /** Short, since what borrowers burst past the capacity queues where nothing protects a group. */
  private static final Duration ROOT_BURST = Duration.ofMillis(2);

  private static final int TURNS_PER_SECOND = 10_000;
  private static final int LEAST_QUANTUM_BYTES = 1600;
  private static final int GREATEST_QUANTUM_BYTES = 200_000;
  private static final int FIRST = 0;

  /** Groups and other traffic borrow as equals, so neither can take all that is unreserved. */
  private static final int SECOND = 1;

  Bandwidth reservable() {
    return capacity.minus(percent(CONTROL_PERCENT)).minus(percent(DEFAULT_PERCENT));
  }

  /** The classes that are there without any group, the parent first. */
  SortedMap<Integer, HtbClass> fixedClasses() {
    Bucket all = Bucket.of(capacity, ROOT_BURST);
    return new TreeMap<>(
        Map.of(
            Names.ROOT_CLASS, new HtbClass(Qdisc.ROOT, all, all, quantumBytes(), FIRST),
            Names.CONTROL_CLASS, leaf(percent(CONTROL_PERCENT), FIRST),
            Names.DEFAULT_CLASS, leaf(percent(DEFAULT_PERCENT), SECOND)));
  }

  HtbClass group(Bandwidth rate) {
    return leaf(rate, SECOND);
  }

  private HtbClass leaf(Bandwidth rate, int priority) {
    return new HtbClass(
        Names.QDISC | Names.ROOT_CLASS,
        Bucket.of(rate, LEAF_BURST),
        Bucket.of(capacity, LEAF_BURST),
        quantumBytes(),
        priority);
  }

  private int quantumBytes() {
    long turn = capacity.bitsPerSecond() / 8 / TURNS_PER_SECOND;
    return (int) Math.max(LEAST_QUANTUM_BYTES, Math.min(GREATEST_QUANTUM_BYTES, turn));
  }

  private Bandwidth percent(int share) {
    return new Bandwidth(capacity.bitsPerSecond() * share / 100);
  }
}
