package copse.cli.output;

import java.io.PrintWriter;
import java.time.Duration;

/** Tells a waiting user, on standard error, how long work is going. Safe for several threads. */
public final class Progress {
  private static final Duration INTERVAL = Duration.ofSeconds(2);

  private final PrintWriter err;
  private long lastNanos = System.nanoTime();

  public Progress(PrintWriter err) {
    this.err = err;
  }

  /** Announces a step. */
  public synchronized void step(String text) {
    err.println(Text.printable(text));
    err.flush();
    lastNanos = System.nanoTime();
  }

  /** Says the text, unless something was said just now. Quick work thus stays silent. */
  public synchronized void tick(String text) {
    if (System.nanoTime() - lastNanos >= INTERVAL.toNanos()) {
      step(text);
    }
  }

  /** A {@link #tick} with a count. */
  public void count(String what, long done, long total) {
    tick(what + ": " + done + " of " + total);
  }
}
