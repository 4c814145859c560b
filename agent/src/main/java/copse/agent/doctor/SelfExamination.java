package copse.agent.doctor;

import copse.agent.process.Background;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

/** The doctor inside a running agent, for an operator who is elsewhere. Safe on any thread. */
public final class SelfExamination {
  /** Less than the command line waits. */
  private static final int PATIENCE_SECONDS = 20;

  private final Path config;
  private final Executor thread = Background.thread("copse-doctor");
  private CompletableFuture<List<Diagnosis>> latest = CompletableFuture.completedFuture(List.of());

  public SelfExamination(Path config) {
    this.config = config;
  }

  /** Callers share an examination that is under way, so there is never more than one. */
  public synchronized CompletableFuture<List<Diagnosis>> findings() {
    if (latest.isDone()) {
      latest = CompletableFuture.supplyAsync(this::examine, thread);
    }
    return latest
        .copy()
        .completeOnTimeout(
            unfinished("the checks took more than " + PATIENCE_SECONDS + " s"),
            PATIENCE_SECONDS,
            TimeUnit.SECONDS);
  }

  private List<Diagnosis> examine() {
    try {
      return List.copyOf(Doctor.examine(HostFiles.THIS, true, config));
    } catch (IOException failure) {
      return unfinished("the checks failed: " + failure.getMessage());
    }
  }

  private static List<Diagnosis> unfinished(String why) {
    return List.of(Diagnosis.failure("agent", why, "run 'copse doctor' on that router"));
  }
}
