package copse.core.runtime;

import copse.core.value.GroupId;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;

/** At most one timer for each group, all with the same purpose. */
public final class GroupTimers {
  private final Scheduler scheduler;
  private final Consumer<GroupId> action;
  private final Map<GroupId, Armed> armed = new HashMap<>();

  private record Armed(Object subject, Scheduler.Timer timer) {}

  public GroupTimers(Scheduler scheduler, Consumer<GroupId> action) {
    this.scheduler = scheduler;
    this.action = action;
  }

  /** Sets a group's timer, or cancels it. Setting the same time again does nothing. */
  public void set(GroupId group, Optional<Instant> due) {
    keep(group, due, due.orElse(Instant.MAX));
  }

  /** Keeps the timer running while its subject stays equal. A new subject is due at {@code due}. */
  public void keep(GroupId group, Optional<?> subject, Instant due) {
    Armed before = armed.get(group);
    if (before != null && !before.subject.equals(subject.orElse(null))) {
      before.timer.cancel();
      armed.remove(group);
    }
    if (subject.isPresent() && !armed.containsKey(group)) {
      armed.put(group, new Armed(subject.get(), scheduler.at(due, () -> action.accept(group))));
    }
  }

  public Optional<Instant> due(GroupId group) {
    return Optional.ofNullable(armed.get(group)).map(running -> running.timer.due());
  }
}
