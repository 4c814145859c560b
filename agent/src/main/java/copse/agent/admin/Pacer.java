package copse.agent.admin;

import java.util.ArrayDeque;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Bounds the calls that are passed on to other agents, and the data that they move. Without that, a
 * client could make this router's neighbours take it for a flood and disconnect. Safe for several
 * threads.
 */
final class Pacer {
  static final int PLACES = 32;

  /** A place stays taken this long for each call and KiB, so all together move 4 MiB a second. */
  private static final long MILLIS_PER_KIB = 8;

  private static final int MOST_WAITING = 65_536;

  private final Queue<CompletableFuture<@Nullable Void>> waiting = new ArrayDeque<>();
  private int free = PLACES;

  /** Starts the work once there is a place for it. */
  <T> CompletableFuture<T> run(Supplier<CompletableFuture<T>> work, ToIntFunction<T> bytes) {
    return place()
        .thenCompose(
            taken ->
                work.get()
                    .whenComplete(
                        (result, failure) -> {
                          long kib = failure == null ? bytes.applyAsInt(result) / 1024 : 0;
                          CompletableFuture.delayedExecutor(
                                  (1 + kib) * MILLIS_PER_KIB, TimeUnit.MILLISECONDS, Runnable::run)
                              .execute(() -> next().ifPresent(turn -> turn.complete(null)));
                        }));
  }

  private synchronized CompletableFuture<@Nullable Void> place() {
    CompletableFuture<@Nullable Void> turn = new CompletableFuture<>();
    if (free > 0) {
      free--;
      turn.complete(null);
    } else if (waiting.size() < MOST_WAITING) {
      waiting.add(turn);
    } else {
      turn.completeExceptionally(new IllegalStateException("the agent is overloaded"));
    }
    return turn;
  }

  private synchronized Optional<CompletableFuture<@Nullable Void>> next() {
    if (waiting.isEmpty()) {
      free++;
    }
    return Optional.ofNullable(waiting.poll());
  }
}
