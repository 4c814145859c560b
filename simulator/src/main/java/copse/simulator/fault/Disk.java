package copse.simulator.fault;

import copse.core.api.SavedState;
import copse.core.group.StoredGroup;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/** A state file. A write survives the agent at once, and a loss of power only once it is synced. */
final class Disk {
  private static final Duration SYNC_DELAY = Duration.ofSeconds(1);

  final SortedMap<GroupId, StoredGroup> groups = new TreeMap<>();
  final WriteQueue queue;
  Set<NodeId> drained = Set.of();

  private final Cluster cluster;
  private final Deque<Unsynced> unsynced = new ArrayDeque<>();
  private long boots;
  private Instant lastPowerLoss = Instant.MIN;

  private record Unsynced(Instant written, Runnable undo) {}

  Disk(Cluster cluster) {
    this.cluster = cluster;
    queue = new WriteQueue(cluster, "the disk is full");
  }

  /** What an agent finds as it starts. It syncs the count of starts, and so everything else. */
  SavedState open() {
    unsynced.clear();
    return new SavedState(++boots, List.copyOf(groups.values()), drained);
  }

  void store(GroupId group, Optional<StoredGroup> state, Consumer<List<String>> then) {
    queue.write(
        () -> {
          Optional<StoredGroup> before = Optional.ofNullable(groups.get(group));
          put(group, state);
          written(() -> put(group, before));
        },
        then);
  }

  void storeDrained(Set<NodeId> neighbours, Consumer<List<String>> then) {
    queue.write(
        () -> {
          Set<NodeId> before = drained;
          drained = neighbours;
          written(() -> drained = before);
        },
        then);
  }

  void flush(Consumer<List<String>> then) {
    queue.write(unsynced::clear, then);
  }

  /** Loses the latest writes: all that are not synced, or only some. */
  void losePower() {
    lastPowerLoss = cluster.now();
    dropSynced();
    int kept = cluster.random().nextBoolean() ? 0 : cluster.random().nextInt(unsynced.size() + 1);
    while (unsynced.size() > kept) {
      unsynced.removeLast().undo.run();
    }
  }

  boolean mayHaveLostWritesSince(Instant time) {
    return lastPowerLoss.isAfter(time) || queue.hasFailedSince(time);
  }

  private void put(GroupId group, Optional<StoredGroup> state) {
    groups.compute(group, (key, old) -> state.orElse(null));
  }

  private void written(Runnable undo) {
    dropSynced();
    unsynced.add(new Unsynced(cluster.now(), undo));
  }

  private void dropSynced() {
    while (!unsynced.isEmpty()
        && cluster.scheduler().hasPassed(SYNC_DELAY, unsynced.element().written)) {
      unsynced.remove();
    }
  }
}
