package copse.lab;

import copse.lab.layout.LabRouter;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionService;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/** Runs a lab's work on other threads. */
final class Crew {
  private static final int FEW = Runtime.getRuntime().availableProcessors() + 1;

  private Crew() {}

  @FunctionalInterface
  interface Job {
    void run(LabRouter router) throws IOException;
  }

  /**
   * Does a job on each router, a few at a time, until one fails. However it ends, no job is still
   * running afterwards.
   */
  static void each(List<LabRouter> routers, Job job) throws IOException {
    ExecutorService pool = Executors.newFixedThreadPool(FEW);
    CompletionService<LabRouter> jobs = new ExecutorCompletionService<>(pool);
    try {
      long count =
          routers.stream().map(router -> jobs.submit(() -> run(job, router))).toList().size();
      for (long done = 0; done < count; done++) {
        jobs.take().get();
      }
    } catch (ExecutionException failed) {
      throw new IOException(
          Objects.requireNonNullElse(failed.getCause(), failed).getMessage(), failed);
    } catch (InterruptedException interrupted) {
      throw new InterruptedIOException("interrupted");
    } finally {
      dismiss(pool);
    }
  }

  /** Runs a change to its end, even if this thread is interrupted meanwhile. */
  static void shielded(LabStore.Change change) throws IOException {
    CompletableFuture<Optional<IOException>> failure =
        CompletableFuture.supplyAsync(
            () -> {
              try {
                change.run();
                return Optional.empty();
              } catch (IOException failed) {
                return Optional.of(failed);
              }
            });
    if (failure.join().isPresent()) {
      throw failure.join().get();
    }
  }

  private static LabRouter run(Job job, LabRouter router) throws IOException {
    job.run(router);
    return router;
  }

  private static void dismiss(ExecutorService pool) {
    pool.shutdownNow();
    try {
      pool.awaitTermination(1, TimeUnit.MINUTES);
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
