package copse.routing;

import copse.core.value.Address;
import copse.core.value.Prefix;
import copse.routing.kernel.ForwardingTable;
import copse.routing.kernel.KernelEvents;
import copse.routing.table.Routes;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/** Follows a routing source on a thread of its own. Any thread may call its methods. */
public final class RouteWatcher implements AutoCloseable {
  private static final Duration MAX_REST = Duration.ofMillis(250);

  private final KernelEvents events;
  private final Follower follower;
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

  /**
   * The route by which the kernel reaches an address: for one without a distance, typically a
   * default or summary route. It is a single look-up, since a snapshot of all would be a BGP table.
   * The kernel answers it without a lock, so it never waits.
   */
  public Optional<Prefix> summary(Address address) {
    return ForwardingTable.match(address);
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
