package copse.core.upkeep;

import copse.core.change.Outcome;
import copse.core.runtime.Scheduler;
import copse.core.runtime.Timeouts;
import copse.core.value.Priority;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;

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
  private final Supplier<Instant> lastTraffic;

  /** By priority, the highest first. */
  private final NavigableMap<Integer, Set<Job>> queued = new TreeMap<>();

  /** The attempts that take up the window. */
  private final Set<Attempt> running = new HashSet<>();

  private int window = FIRST;
  private Instant lastProgress = Instant.EPOCH;
  private Scheduler.Timer watch;

  /** One attempt at a repair. */
  interface Job {
    Priority priority();

    /** Calls {@code then} once. */
    void start(Consumer<Outcome> then);

    void ended(Outcome outcome);
  }

  private record Attempt(Job job, Instant began) {}

  /** Takes what says when a message last came to this router. */
  RepairWindow(Scheduler scheduler, Supplier<Instant> lastTraffic) {
    this.scheduler = scheduler;
    this.lastTraffic = lastTraffic;
    watch = scheduler.idle();
  }

  void add(Job job) {
    queued.computeIfAbsent(job.priority().level(), first -> new LinkedHashSet<>()).add(job);
    advance();
  }

  /** Has no effect on a job that has started. */
  void remove(Job job) {
    queued.computeIfPresent(
        job.priority().level(), (level, jobs) -> jobs.remove(job) && jobs.isEmpty() ? null : jobs);
  }

  private void advance() {
    while (running.size() < window && !queued.isEmpty()) {
      Attempt attempt =
          new Attempt(queued.firstEntry().getValue().iterator().next(), scheduler.now());
      remove(attempt.job);
      running.add(attempt);
      lastProgress = attempt.began;
      attempt.job.start(outcome -> scheduler.soon(() -> ended(attempt, outcome)));
    }
    if (running.isEmpty()) {
      window = Math.min(window, FIRST);
    }
    watch.cancel();
    if (!queued.isEmpty()) {
      watch = scheduler.at(quietSince().plus(Timeouts.STALL), this::passStalled);
    }
  }

  /** Repairs that hang on a frozen agent load nobody, so they give up their places. */
  private void passStalled() {
    if (scheduler.hasPassed(Timeouts.STALL, quietSince())) {
      running.clear();
      window = Math.min(2 * window, WIDEST);
    }
    advance();
  }

  private Instant quietSince() {
    return Collections.max(List.of(lastProgress, lastTraffic.get()));
  }

  private void ended(Attempt attempt, Outcome outcome) {
    boolean counted = running.remove(attempt);
    Duration took = scheduler.since(attempt.began);
    attempt.job.ended(outcome);
    if (!counted) {
      // One that got through after all was only slow, and the window was widened in error.
      resize(outcome instanceof Outcome.Built ? window / 2 : window);
    } else if (outcome instanceof Outcome.Failed failed && failed.isPassing()) {
      resize(failed.isContended() ? window : window / 2);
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
