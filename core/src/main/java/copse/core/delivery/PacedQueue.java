package copse.core.delivery;

import copse.core.runtime.Scheduler;
import copse.core.value.GroupId;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.BiConsumer;

/**
 * Works on groups in turn, a few at a time and with a pause after each, so that thousands do not
 * swamp a router.
 */
final class PacedQueue {
  private final Scheduler scheduler;
  private final int width;
  private final Duration pause;
  private final BiConsumer<GroupId, Runnable> work;
  private final Set<GroupId> waiting = new LinkedHashSet<>();
  private int running;

  /** The {@code work} runs its second argument when it is done. */
  PacedQueue(Scheduler scheduler, int width, Duration pause, BiConsumer<GroupId, Runnable> work) {
    this.scheduler = scheduler;
    this.width = width;
    this.pause = pause;
    this.work = work;
  }

  void add(GroupId group) {
    waiting.add(group);
    if (running < width) {
      running++;
      scheduler.after(pause, this::next);
    }
  }

  void remove(GroupId group) {
    waiting.remove(group);
  }

  private void next() {
    if (waiting.isEmpty()) {
      running--;
    } else {
      GroupId first = waiting.iterator().next();
      waiting.remove(first);
      work.accept(first, () -> scheduler.after(pause, this::next));
    }
  }
}
