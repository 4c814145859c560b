package copse.routing.source;

import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Polls something of which a daemon gives no notice, at a steady pace, and more seldom if that
 * would take over a fiftieth of the time.
 */
public final class Sampler<T> {
  private static final int REST_PER_SAMPLE = 50;

  /** A question to the daemon. */
  public interface Query<T> {
    T ask() throws IOException;
  }

  private final Duration period;
  private final Query<T> query;
  private @Nullable T last;
  private long dueNanos = System.nanoTime();

  public Sampler(Duration period, Query<T> query) {
    this.period = period;
    this.query = query;
  }

  /** Asks now. */
  public T take() throws IOException {
    long start = System.nanoTime();
    T value = query.ask();
    last = value;
    dueNanos = start + period.toNanos();
    restAfter(start);
    return value;
  }

  /** Asks if it is time, and tells whether the answer is another. */
  public boolean changed() throws IOException {
    T before = last;
    return System.nanoTime() - dueNanos >= 0 && !take().equals(before);
  }

  /** Counts the work since {@code startNanos} as part of a sample. */
  public void restAfter(long startNanos) {
    long now = System.nanoTime();
    dueNanos = now + Math.max(dueNanos - now, REST_PER_SAMPLE * (now - startNanos));
  }
}
