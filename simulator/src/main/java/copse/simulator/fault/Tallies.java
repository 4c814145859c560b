package copse.simulator.fault;

import copse.core.api.Event;
import copse.core.runtime.Timeouts;
import copse.core.value.Counts;
import copse.core.value.GroupId;
import copse.core.value.Volume;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** What one kernel counts of its groups' packets. It tells its agent which groups have had any. */
final class Tallies {
  /** The counters of {@link Counts}. */
  enum Point {
    TAKEN,
    ENTERED,
    LEFT,
    SENT
  }

  private record Key(GroupId group, Point point) {}

  private final Cluster cluster;
  private final Machine machine;
  private final Map<Key, Map<String, Volume>> counted = new HashMap<>();
  private final Set<GroupId> busy = new TreeSet<>();
  private long series;

  Tallies(Cluster cluster, Machine machine) {
    this.cluster = cluster;
    this.machine = machine;
  }

  /** A new agent counts from zero. */
  void reset() {
    counted.clear();
    series++;
  }

  void add(GroupId group, Point point, String port, Volume volume) {
    counted
        .computeIfAbsent(new Key(group, point), first -> new HashMap<>())
        .merge(port, volume, Volume::plus);
    if (busy.isEmpty()) {
      cluster.scheduler().after(Timeouts.COUNT, this::report);
    }
    busy.add(group);
  }

  Counts of(GroupId group) {
    return new Counts(
        read(group, Point.SENT),
        read(group, Point.TAKEN),
        0,
        read(group, Point.ENTERED),
        read(group, Point.LEFT),
        series);
  }

  private Map<String, Volume> read(GroupId group, Point point) {
    return Map.copyOf(counted.getOrDefault(new Key(group, point), Map.of()));
  }

  private void report() {
    machine.submit(new Event.Busy(Set.copyOf(busy)));
    busy.clear();
  }
}
