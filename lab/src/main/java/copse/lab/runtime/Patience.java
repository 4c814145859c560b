package copse.lab.runtime;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/** Waits, up to a limit, for something outside this process. */
public final class Patience {
  private static final long LONGEST_PAUSE_MILLIS = 250;

  private static final String START_LIMIT = "COPSE_LAB_START_SECONDS";

  private Patience() {}

  /** How long a daemon may take to start, and a lab to settle. Slow machines need to raise it. */
  public static Duration startLimit() throws IOException {
    return startLimit(System.getenv().getOrDefault(START_LIMIT, ""));
  }

  static Duration startLimit(String seconds) throws IOException {
    if (seconds.isEmpty()) {
      return Duration.ofMinutes(2);
    }
    if (!seconds.matches("[1-9]\\d{0,4}")) {
      throw new IOException(
          START_LIMIT + " must be a number of seconds from 1 to 99999, not '" + seconds + "'");
    }
    return Duration.ofSeconds(Integer.parseInt(seconds));
  }

  /** Looks once, and says what is still missing. */
  @FunctionalInterface
  public interface Probe {
    Optional<String> missing() throws IOException;
  }

  /** Returns once nothing is missing; past the limit, the error says what still is. */
  public static void await(Duration limit, Probe probe) throws IOException {
    long start = System.nanoTime();
    long pauseMillis = 5;
    for (Optional<String> missing = probe.missing();
        missing.isPresent();
        missing = probe.missing()) {
      if (System.nanoTime() - start > limit.toNanos()) {
        throw new IOException("after " + limit.toSeconds() + " s, " + missing.get());
      }
      try {
        Thread.sleep(pauseMillis);
      } catch (InterruptedException interrupted) {
        throw new InterruptedIOException("interrupted");
      }
      pauseMillis = Math.min(2 * pauseMillis, LONGEST_PAUSE_MILLIS);
    }
  }

  /** As {@link #await}, for a probe that can only answer yes or no. */
  public static void until(Duration limit, String otherwise, BooleanSupplier done)
      throws IOException {
    await(limit, () -> done.getAsBoolean() ? Optional.empty() : Optional.of(otherwise));
  }
}
