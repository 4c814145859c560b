package copse.routing;

import java.time.Duration;
import java.util.List;

/**
 * When to read the whole table although the source reports no change. Times are those of {@link
 * System#nanoTime}.
 */
final class ReadSchedule {
  /** zebra and the kernel both announce some changes before their tables show them. */
  private static final List<Duration> AFTER_CHANGE =
      List.of(Duration.ofMillis(40), Duration.ofMillis(600));

  private static final Duration MIN_RESCAN = Duration.ofSeconds(30);
  private static final Duration MAX_RESCAN = Duration.ofMinutes(5);

  /** Between those limits, rescans take this fraction of the time whatever the table's size. */
  private static final int RESCAN_SHARE = 2000;

  private int readsSinceChange;
  private long dueNanos;

  /** Notes a read, and whether a reported change prompted it. */
  void read(long nowNanos, Duration took, boolean changed) {
    readsSinceChange = changed ? 0 : Math.min(readsSinceChange + 1, AFTER_CHANGE.size());
    long rescanNanos = Math.max(MIN_RESCAN.toNanos(), took.toNanos() * RESCAN_SHARE);
    dueNanos =
        nowNanos
            + (readsSinceChange < AFTER_CHANGE.size()
                ? AFTER_CHANGE.get(readsSinceChange).toNanos()
                : Math.min(rescanNanos, MAX_RESCAN.toNanos()));
  }

  /** The time to the next read; zero when it is due. */
  Duration left(long nowNanos) {
    return Duration.ofNanos(Math.max(0, dueNanos - nowNanos));
  }
}
