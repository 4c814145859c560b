package copse.core.registry;

import copse.core.group.Condition;
import copse.core.group.Plan;
import copse.core.runtime.GroupTimers;
import copse.core.runtime.Scheduler;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeSet;

/** Ends what has lasted its time, so that nothing stays because a message was lost. */
public final class Deadlines {
  private static final int MOST_TOMBSTONES = 2048;

  private final Scheduler scheduler;
  private final Registry registry;
  private final Transitions transitions;
  private final GroupTimers prepared;
  private final GroupTimers broken;
  private final GroupTimers tombstones;
  private final NavigableSet<Map.Entry<Instant, GroupId>> oldestFirst =
      new TreeSet<>(
          Map.Entry.<Instant, GroupId>comparingByKey().thenComparing(Map.Entry.comparingByValue()));

  public Deadlines(Scheduler scheduler, Registry registry, Transitions transitions) {
    this.scheduler = scheduler;
    this.registry = registry;
    this.transitions = transitions;
    prepared = new GroupTimers(scheduler, id -> transitions.discard(registry.get(id)));
    broken = new GroupTimers(scheduler, id -> transitions.release(registry.get(id)));
    tombstones = new GroupTimers(scheduler, id -> transitions.forget(registry.get(id)));
  }

  /** Sets the timers that a group's state calls for, and cancels the others. */
  public void review(Group group) {
    GroupId id = group.id();
    Instant now = scheduler.now();
    prepared.keep(
        id,
        group.prepared().map(next -> List.of(next.epoch(), next.touched())),
        now.plus(Timeouts.PREPARED));
    broken.keep(
        id,
        group.plan().filter(plan -> group.condition() == Condition.BROKEN).map(Plan::epoch),
        now.plus(Timeouts.BROKEN));

    tombstones.due(id).ifPresent(before -> oldestFirst.remove(Map.entry(before, id)));
    Optional<Instant> until =
        group
            .tombstone
            .since()
            .filter(since -> group.owed().isEmpty())
            .map(since -> since.plus(Timeouts.TOMBSTONE));
    tombstones.set(id, until);
    until.ifPresent(time -> oldestFirst.add(Map.entry(time, id)));
    if (oldestFirst.size() > MOST_TOMBSTONES) {
      transitions.forget(registry.get(Objects.requireNonNull(oldestFirst.pollFirst()).getValue()));
    }
  }
}
