package copse.simulator.fault;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;

/** The way to a kernel or a disk: it takes writes in order, after a while, and may fail them. */
final class WriteQueue {
  private static final Duration SLOWEST = Duration.ofMillis(4);

  private final Cluster cluster;
  private final String failure;
  private Instant busyUntil = Instant.MIN;
  private Instant failsUntil = Instant.MIN;
  private int generation;

  WriteQueue(Cluster cluster, String failure) {
    this.cluster = cluster;
    this.failure = failure;
  }

  void failFor(Duration time) {
    failsUntil = cluster.now().plus(time);
  }

  boolean hasFailedSince(Instant time) {
    return failsUntil.isAfter(time);
  }

  /** Loses the writes that are still under way. */
  void interrupt() {
    generation++;
  }

  void write(Runnable write, Consumer<List<String>> then) {
    int issued = generation;
    Instant earliest = cluster.now().plus(cluster.upTo(SLOWEST));
    busyUntil = earliest.isAfter(busyUntil) ? earliest : busyUntil;
    cluster
        .scheduler()
        .at(
            busyUntil,
            () -> {
              if (issued != generation) {
                return;
              }
              if (cluster.now().isBefore(failsUntil)) {
                then.accept(List.of(failure));
                return;
              }
              write.run();
              then.accept(List.of());
            });
  }
}
