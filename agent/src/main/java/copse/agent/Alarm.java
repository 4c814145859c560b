package copse.agent;

import io.netty.channel.EventLoop;
import io.netty.util.concurrent.Future;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The node's clock, which never goes back, and its one timer. On the event loop. */
final class Alarm {
  /** Keeps a wake-up time that a failed tick left in the past from spinning the loop. */
  private static final Duration PAUSE_AFTER_FAILURE = Duration.ofSeconds(1);

  private static final Duration LONGEST_SLEEP = Duration.ofHours(1);

  private static final Duration TOLERATED_DRIFT = Duration.ofSeconds(30);

  private final EventLoop loop;
  private final Supplier<Optional<Instant>> wanted;
  private final BooleanSupplier tick;
  private final Instant origin = Instant.now();
  private final long originNanos;
  private @Nullable Future<?> timer;
  private Instant setFor = Instant.MAX;
  private Instant notBefore = Instant.MIN;
  private boolean reviewQueued;

  /** {@code tick} returns whether it went well. */
  Alarm(EventLoop loop, Supplier<Optional<Instant>> wanted, BooleanSupplier tick) {
    this.loop = loop;
    this.wanted = wanted;
    this.tick = tick;
    this.originNanos = loop.ticker().nanoTime();
  }

  Instant now() {
    return origin.plusNanos(loop.ticker().nanoTime() - originNanos);
  }

  /** Says so if the system's clock was set since the start, which this one does not follow. */
  Optional<String> drift(Instant systemTime) {
    Duration drift = Duration.between(now(), systemTime).abs();
    return drift.compareTo(TOLERATED_DRIFT) > 0
        ? Optional.of(
            "the clock was set by "
                + drift.toSeconds()
                + " s since the agent started; restart it, or groups may end at the wrong time")
        : Optional.empty();
  }

  /** The wanted time may have changed. It is asked for once, after the events now waiting. */
  void review() {
    if (!reviewQueued) {
      reviewQueued = true;
      loop.execute(this::set);
    }
  }

  private void set() {
    reviewQueued = false;
    Optional<Instant> due = wanted.get().map(time -> time.isBefore(notBefore) ? notBefore : time);
    if (due.isEmpty() || !due.get().isBefore(setFor)) {
      return;
    }
    if (timer != null) {
      timer.cancel(false);
    }
    Instant now = now();
    setFor = Collections.min(List.of(due.get(), now.plus(LONGEST_SLEEP)));
    long sleepNanos = setFor.isAfter(now) ? Duration.between(now, setFor).toNanos() : 0;
    timer = loop.schedule(this::ring, sleepNanos, TimeUnit.NANOSECONDS);
  }

  private void ring() {
    setFor = Instant.MAX;
    if (wanted.get().filter(due -> !due.isAfter(now())).isPresent() && !tick.getAsBoolean()) {
      notBefore = now().plus(PAUSE_AFTER_FAILURE);
    }
    review();
  }
}
