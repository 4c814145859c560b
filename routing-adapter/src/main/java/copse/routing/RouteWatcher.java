package copse.routing;

import copse.routing.kernel.KernelEvents;
import copse.routing.source.KnownRouters;
import copse.routing.table.Routes;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/** Follows a routing source on a thread of its own. Any thread may call its methods. */
public final class RouteWatcher implements AutoCloseable {
  private static final Duration MAX_REST = Duration.ofMillis(250);

  private final KernelEvents events;
  private final Follower follower;
  private volatile Runnable kernelListener = () -> {};
  private volatile boolean closed;

  private RouteWatcher(RoutingSettings settings, Consumer<Routes> listener) throws IOException {
    events = new KernelEvents();
    follower = new Follower(settings, listener);
  }

  /**
   * Starts to watch. The listener runs on the watcher's thread: after the first successful read,
   * and then on each change. While the source is unreachable it hears nothing, so the last routes
   * stand.
   */
  public static RouteWatcher start(RoutingSettings settings, Consumer<Routes> listener)
      throws IOException {
    RouteWatcher watcher = new RouteWatcher(settings, listener);
    Thread thread = new Thread(watcher::run, "copse-routes");
    thread.setDaemon(true);
    thread.start();
    return watcher;
  }

  public RoutingStatus status() {
    return follower.status();
  }

  /** Takes what the agents have told each other. The routes follow within a poll. */
  public void know(KnownRouters routers) {
    follower.know(routers);
  }

  /**
   * Has a task run, on the watcher's thread, when the kernel reports a link, address or host route.
   */
  public void onKernelEvent(Runnable task) {
    kernelListener = task;
  }

  private void run() {
    try (events) {
      boolean kernelEvent = false;
      while (!closed) {
        long start = System.nanoTime();
        Duration wait = follower.step(kernelEvent);
        long tookNanos = System.nanoTime() - start;
        kernelEvent = events.await(wait);
        if (kernelEvent) {
          // Lets a burst finish, and keeps an endless one from taking a whole core.
          LockSupport.parkNanos(Math.min(2_000_000 + tookNanos, MAX_REST.toNanos()));
          events.clear();
          kernelListener.run();
        }
      }
    } finally {
      follower.disconnect();
    }
  }

  /**
   * Returns at once. The thread ends after the step it is in, which may still call the listener.
   */
  @Override
  public void close() {
    closed = true;
  }
}
