package copse.core.registry;

import copse.core.group.Condition;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.runtime.Scheduler;
import copse.core.value.GroupId;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Function;

/** Ends what has lasted its time, so that nothing stays because a message was lost. */
public final class Deadlines {
  /** How long a prepared epoch waits for the next word from its author. */
  private static final Duration PREPARED = Duration.ofSeconds(20);

  /** How long a broken structure keeps its bandwidth for the repair to use again. */
  private static final Duration BROKEN = Duration.ofSeconds(15);

  /** How long a deleted or left group is remembered, and how many are. */
  public static final Duration MEMORY = Duration.ofDays(30);

  private static final int MOST_REMEMBERED = 2048;

  private final Scheduler scheduler;
  private final Registry registry;
  private final Transitions transitions;
  private final Map<Key, Armed> armed = new HashMap<>();
  private final Map<GroupId, Instant> remembered = new HashMap<>();
  private final NavigableSet<Map.Entry<GroupId, Instant>> byAge =
      new TreeSet<>(
          Map.Entry.<GroupId, Instant>comparingByValue().thenComparing(Map.Entry.comparingByKey()));

  private enum Kind {
    PREPARED,
    BROKEN,
    LIFETIME,
    MEMORY
  }

  private record Key(GroupId group, Kind kind) {}

  /** A timer runs for as long as its {@code subject} stays equal. */
  private record Armed(Object subject, Scheduler.Timer timer) {}

  public Deadlines(Scheduler scheduler, Registry registry, Transitions transitions) {
    this.scheduler = scheduler;
    this.registry = registry;
    this.transitions = transitions;
  }

  /** Sets the timers that a group's state calls for, and cancels the others. */
  public void review(Group group) {
    Optional<Instant> retired =
        Optional.ofNullable(group.retiredAt).filter(since -> !group.announcing);
    arm(
        group,
        Kind.PREPARED,
        group.prepared().map(next -> List.of(next.epoch(), next.touched())),
        any -> scheduler.now().plus(PREPARED),
        transitions::discard);
    arm(
        group,
        Kind.BROKEN,
        group.plan().filter(plan -> group.condition == Condition.BROKEN).map(Plan::epoch),
        any -> scheduler.now().plus(BROKEN),
        transitions::release);
    arm(
        group,
        Kind.LIFETIME,
        group.live().flatMap(GroupVersion::expiry),
        expiry -> expiry,
        transitions::end);
    arm(group, Kind.MEMORY, retired, since -> since.plus(MEMORY), transitions::forget);
    remember(group.id(), retired);
  }

  private void remember(GroupId group, Optional<Instant> since) {
    Instant before =
        since.isPresent() ? remembered.put(group, since.get()) : remembered.remove(group);
    if (before != null) {
      byAge.remove(Map.entry(group, before));
    }
    since.ifPresent(time -> byAge.add(Map.entry(group, time)));
    if (byAge.size() > MOST_REMEMBERED) {
      transitions.forget(registry.get(Objects.requireNonNull(byAge.pollFirst()).getKey()));
    }
  }

  private <T> void arm(
      Group group,
      Kind kind,
      Optional<T> subject,
      Function<T, Instant> due,
      Consumer<Group> action) {
    Key key = new Key(group.id(), kind);
    Armed before = armed.get(key);
    if (before != null && !before.subject.equals(subject.orElse(null))) {
      before.timer.cancel();
      armed.remove(key);
    }
    subject.ifPresent(
        present ->
            armed.computeIfAbsent(
                key,
                absent ->
                    new Armed(
                        present,
                        scheduler.at(
                            due.apply(present), () -> action.accept(registry.get(key.group))))));
  }
}
