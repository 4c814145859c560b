package copse.routing;

import copse.routing.source.BfdSessions;
import copse.routing.table.NextHop;
import java.io.IOException;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells of BFD sessions that are no longer up, which is a second or so before the routes show it.
 * Daemons announce that to nobody outside, so a thread asks them, for as long as it is wanted.
 */
public final class BfdWatcher implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(BfdWatcher.class);
  private static final Duration POLL = Duration.ofMillis(20);
  private static final Duration WITHOUT_SESSIONS = Duration.ofSeconds(1);
  private static final Duration WITHOUT_BFD = Duration.ofSeconds(5);

  private final Sources sources;
  private final Consumer<NextHop> listener;
  private final Thread thread = new Thread(this::run, "copse-bfd");
  private volatile boolean wanted;
  private volatile boolean closed;

  /** The listener runs on the watcher's thread. */
  public BfdWatcher(RoutingSettings settings, Consumer<NextHop> listener) {
    this.sources = new Sources(settings);
    this.listener = listener;
    thread.setDaemon(true);
  }

  /** One thread calls it. */
  public void want(boolean now) {
    if (now != wanted) {
      wanted = now;
      if (thread.getState() == Thread.State.NEW) {
        thread.start();
      }
      LockSupport.unpark(thread);
    }
  }

  @Override
  public void close() {
    closed = true;
    LockSupport.unpark(thread);
  }

  private void run() {
    while (!closed) {
      if (!wanted) {
        LockSupport.park();
        continue;
      }
      try (BfdSessions sessions = sources.connectToBfd()) {
        follow(sessions);
      } catch (IOException none) {
        LOG.debug("No BFD to follow: {}", none.getMessage());
        LockSupport.parkNanos(WITHOUT_BFD.toNanos());
      }
    }
  }

  /** A session that goes down may be gone by the next look, so its absence is all that is told. */
  private void follow(BfdSessions sessions) throws IOException {
    Set<NextHop> before = Set.of();
    while (wanted && !closed) {
      Set<NextHop> up = sessions.up();
      before.stream().filter(hop -> !up.contains(hop)).forEach(listener);
      before = up;
      LockSupport.parkNanos((up.isEmpty() ? WITHOUT_SESSIONS : POLL).toNanos());
    }
  }
}
