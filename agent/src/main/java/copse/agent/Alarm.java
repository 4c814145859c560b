package copse.agent;

import io.netty.channel.EventLoop;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The node's one timer. On the event loop, which serves its sockets between any two rings. */
final class Alarm {
  private static final Duration LONGEST_SLEEP = Duration.ofHours(1);

  private final EventLoop loop;
  private final NodeClock clock;
  private final Supplier<Optional<Instant>> wanted;
  private final Runnable tick;
  private @Nullable Future<?> timer;
  private Instant setFor = Instant.MAX;
  private boolean reviewQueued;

  Alarm(EventLoop loop, NodeClock clock, Supplier<Optional<Instant>> wanted, Runnable tick) {
    this.loop = loop;
    this.clock = clock;
    this.wanted = wanted;
    this.tick = tick;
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
    Optional<Instant> due = wanted.get();
    if (due.isEmpty() || !due.get().isBefore(setFor)) {
      return;
    }
    if (timer != null) {
      timer.cancel(false);
    }
    Instant now = clock.now();
    setFor = Collections.min(List.of(due.get(), now.plus(LONGEST_SLEEP)));
    long sleepNanos = setFor.isAfter(now) ? Duration.between(now, setFor).toNanos() : 0;
    timer = loop.schedule(this::ring, sleepNanos, TimeUnit.NANOSECONDS);
  }

  private void ring() {
    setFor = Instant.MAX;
    if (wanted.get().filter(due -> !due.isAfter(clock.now())).isPresent()) {
      tick.run();
    }
    review();
  }
}
