package copse.cli.output;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Lets a command clean up after Ctrl-C, SIGTERM or SIGHUP. */
public final class Interruption {
  /** What a shell reports for a command that Ctrl-C ended. */
  private static final int INTERRUPTED = 130;

  private Interruption() {}

  /** Work that ends in an exit code. */
  @FunctionalInterface
  public interface Work {
    int run() throws IOException;
  }

  /**
   * Runs work. A signal meanwhile interrupts this thread, and the JVM waits until the work ends.
   */
  public static int asInterrupt(Work work) throws IOException {
    return asRequest(() -> {}, Duration.ZERO, work);
  }

  /** The same, but a signal first runs {@code stop}, and leaves the work some time to heed that. */
  public static int asRequest(Runnable stop, Duration grace, Work work) throws IOException {
    Thread worker = Thread.currentThread();
    CompletableFuture<Boolean> ended = new CompletableFuture<>();
    Thread hook =
        new Thread(
            () -> {
              if (!ended.isDone()) {
                stop.run();
                if (!ended
                    .copy()
                    .completeOnTimeout(false, grace.toMillis(), TimeUnit.MILLISECONDS)
                    .join()) {
                  worker.interrupt();
                }
                ended.join();
              }
            });
    Runtime.getRuntime().addShutdownHook(hook);
    try {
      return work.run();
    } catch (IOException failed) {
      if (hook.isAlive()) {
        return INTERRUPTED;
      }
      throw failed;
    } finally {
      ended.complete(true);
    }
  }
}
