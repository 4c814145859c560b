package copse.agent.process;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * Threads for work that may block or take long, which the event loop must never do. Each kind of
 * work has its own, so that one that hangs holds no other up.
 */
public final class Background {
  private static final int IDLE_SECONDS = 10;

  private Background() {}

  /**
   * Runs tasks in order. Its thread ends when idle, so it needs no closing. The queue has no bound:
   * callers must limit how much they have waiting.
   */
  public static Executor thread(String name) {
    return new ThreadPoolExecutor(
        0,
        1,
        IDLE_SECONDS,
        TimeUnit.SECONDS,
        new LinkedBlockingQueue<>(),
        new ThreadFactoryBuilder().setNameFormat(name).setDaemon(true).build());
  }
}
