package copse.simulator.fault;

import copse.core.value.GroupId;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/** A kernel or a disk: it takes writes in order, after a while, and outlives the agent. */
final class Device<T> {
  private static final int SLOWEST_MICROS = 4000;

  final SortedMap<GroupId, T> contents = new TreeMap<>();
  private final Cluster cluster;
  private final String failure;
  private Instant busyUntil = Instant.MIN;
  private Instant failsUntil = Instant.MIN;
  private int generation;

  Device(Cluster cluster, String failure) {
    this.cluster = cluster;
    this.failure = failure;
  }

  void failFor(Duration time) {
    failsUntil = cluster.now().plus(time);
  }

  /** Loses the writes that are still under way. */
  void interrupt() {
    generation++;
  }

  void write(GroupId group, Optional<T> value, Consumer<List<String>> then) {
    int issued = generation;
    Instant earliest = cluster.now().plusNanos(1000L * cluster.random().nextInt(SLOWEST_MICROS));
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
              contents.compute(group, (key, old) -> value.orElse(null));
              then.accept(List.of());
            });
  }
}
