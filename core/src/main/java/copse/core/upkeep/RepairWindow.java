package copse.core.upkeep;

import copse.core.change.Outcome;
import copse.core.runtime.Scheduler;
import copse.core.runtime.Timeouts;
import copse.core.value.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Starts repairs no faster than the network finishes them. Searches that wait in queues time out,
 * and trying them again only lengthens the queues.
 *
 * <p>A window of repairs runs at once, much as TCP has one of segments. It starts narrow, since
 * routing has seldom converged right after a failure, and widens while repairs end quickly.
 */
final class RepairWindow {
  private static final int FIRST = 2;
  private static final int WIDEST = 128;
  private static final int QUICK_GAIN = 4;

  private final Scheduler scheduler;
  private final Set<Job> queued = new LinkedHashSet<>();
  private int running;
  private int window = FIRST;

  /** One attempt at a repair. */
  interface Job {
    /** Calls {@code then} once. */
    void start(Consumer<Outcome> then);

    void ended(Outcome outcome);
  }

  RepairWindow(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  void add(Job job) {
    queued.add(job);
    advance();
  }

  /** Has no effect on a job that has started. */
  void remove(Job job) {
    queued.remove(job);
  }

  private void advance() {
    while (running < window && !queued.isEmpty()) {
      Job job = queued.iterator().next();
      queued.remove(job);
      running++;
      Instant began = scheduler.now();
      job.start(outcome -> scheduler.soon(() -> ended(job, outcome, scheduler.since(began))));
    }
    if (running == 0) {
      window = Math.min(window, FIRST);
    }
  }

  private void ended(Job job, Outcome outcome, Duration took) {
    running--;
    job.ended(outcome);
    if (outcome instanceof Outcome.Failed failed && failed.isPassing()) {
      resize(failed.refusal() instanceof Refusal.Contended ? window : window / 2);
    } else if (took.compareTo(Timeouts.QUICK_REPAIR) < 0) {
      resize(window + QUICK_GAIN);
    } else {
      resize(took.compareTo(Timeouts.SLOW_REPAIR) < 0 ? window + 1 : window - 1);
    }
  }

  private void resize(int wanted) {
    window = Math.max(1, Math.min(wanted, WIDEST));
    advance();
  }
}
