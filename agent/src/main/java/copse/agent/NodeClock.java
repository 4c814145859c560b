package copse.agent;

import copse.core.runtime.Timeouts;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.function.LongSupplier;

/** The node's clock. It starts at the time of day, and then follows a timer that never jumps. */
final class NodeClock {
  private static final Duration TOLERATED_DRIFT = Duration.ofSeconds(30);

  private final LongSupplier nanoTime;
  private final Instant origin = Instant.now();
  private final long originNanos;
  private Duration lastAhead = Duration.ZERO;

  NodeClock(LongSupplier nanoTime) {
    this.nanoTime = nanoTime;
    this.originNanos = nanoTime.getAsLong();
  }

  Instant now() {
    return origin.plusNanos(nanoTime.getAsLong() - originNanos);
  }

  /** How far the system's clock is ahead of this one, if that has changed since it was asked. */
  Optional<Duration> step(Instant systemTime) {
    Duration ahead = Duration.between(now(), systemTime);
    if (ahead.minus(lastAhead).abs().compareTo(Timeouts.CLOCK_STEP) <= 0) {
      return Optional.empty();
    }
    lastAhead = ahead;
    return Optional.of(ahead);
  }

  /** Says so if the system's clock was set since the start, which this one does not follow. */
  Optional<String> drift(Instant systemTime) {
    Duration drift = Duration.between(now(), systemTime).abs();
    return drift.compareTo(TOLERATED_DRIFT) > 0
        ? Optional.of(
            "the clock was set by "
                + drift.toSeconds()
                + " s since the agent started; restart it, or it goes on giving the old times")
        : Optional.empty();
  }
}
