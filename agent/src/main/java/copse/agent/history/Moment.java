package copse.agent.history;

import java.time.Duration;
import java.time.Instant;

/**
 * When something was seen.
 *
 * @param time the time of day, which may be wrong and may jump
 * @param steady by a timer that never jumps, so that only differences mean anything
 */
record Moment(Instant time, Duration steady) {
  static Moment now() {
    return new Moment(Instant.now(), Duration.ofNanos(System.nanoTime()));
  }

  Moment minus(Duration span) {
    return new Moment(time.minus(span), steady.minus(span));
  }

  /** The moment of a time of day, or this one if that is still to come. */
  Moment backTo(Instant past) {
    return past.isAfter(time) ? this : minus(Duration.between(past, time));
  }

  Duration since(Moment earlier) {
    return steady.minus(earlier.steady);
  }
}
