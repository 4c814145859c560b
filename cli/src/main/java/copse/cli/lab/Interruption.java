package copse.cli.lab;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;

/** Lets a command clean up after Ctrl-C, SIGTERM or SIGHUP. */
final class Interruption {
  /** What a shell reports for a command that Ctrl-C ended. */
  private static final int INTERRUPTED = 130;

  private Interruption() {}

  /** Work that ends in an exit code. */
  @FunctionalInterface
  interface Work {
    int run() throws IOException;
  }

  /**
   * Runs work. A signal meanwhile interrupts this thread, and the JVM waits until the work ends.
   */
  static int asInterrupt(Work work) throws IOException {
    Thread worker = Thread.currentThread();
    CompletableFuture<Boolean> ended = new CompletableFuture<>();
    Thread hook =
        new Thread(
            () -> {
              if (!ended.isDone()) {
                worker.interrupt();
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
