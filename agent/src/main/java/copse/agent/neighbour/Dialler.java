package copse.agent.neighbour;

import copse.agent.peer.Transport;
import copse.routing.table.NextHop;
import io.netty.channel.EventLoop;
import io.netty.util.concurrent.Future;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Calls the next hops that have no session, each less and less often. */
public final class Dialler {
  private static final long FIRST_PAUSE_NANOS = Duration.ofMillis(100).toNanos();
  private static final long LONGEST_PAUSE_NANOS = Duration.ofSeconds(15).toNanos();

  /** How long a call gives way to one that is coming in from the same address. */
  private static final long COURTESY_NANOS = Duration.ofSeconds(10).toNanos();

  /**
   * A hop that was not called for this long starts afresh; a session that keeps failing does not.
   */
  private static final long MEMORY_NANOS = Duration.ofMinutes(1).toNanos();

  private record Turn(long dueNanos, long pauseNanos) {}

  private final EventLoop loop;
  private final Transport transport;
  private final Map<NextHop, Turn> turns = new HashMap<>();
  private Set<NextHop> wanted = Set.of();
  private @Nullable Future<?> alarm;

  public Dialler(EventLoop loop, Transport transport) {
    this.loop = loop;
    this.transport = transport;
  }

  /** Says whom to call. It must be said again whenever a connection ends. */
  public void want(Set<NextHop> hops) {
    long now = System.nanoTime();
    turns
        .entrySet()
        .removeIf(
            turn ->
                !wanted.contains(turn.getKey()) && now - turn.getValue().dueNanos > MEMORY_NANOS);
    wanted = hops;
    dialThoseDue();
  }

  /** Forgets past failures, because the network changed. */
  public void startAfresh() {
    turns.clear();
  }

  private void dialThoseDue() {
    if (loop.isShuttingDown()) {
      return;
    }
    long now = System.nanoTime();
    long sleep = Long.MAX_VALUE;
    for (NextHop hop : wanted) {
      if (transport.isEngaged(hop)) {
        continue;
      }
      Turn turn = turns.computeIfAbsent(hop, first -> new Turn(now, FIRST_PAUSE_NANOS));
      long wait = turn.dueNanos - now + (transport.isConnected(hop) ? COURTESY_NANOS : 0);
      if (wait > 0) {
        sleep = Math.min(sleep, wait);
      } else {
        long pause = ThreadLocalRandom.current().nextLong(turn.pauseNanos / 2, turn.pauseNanos);
        turns.put(hop, new Turn(now + pause, Math.min(2 * turn.pauseNanos, LONGEST_PAUSE_NANOS)));
        transport.dial(hop);
      }
    }
    if (alarm != null) {
      alarm.cancel(false);
    }
    alarm =
        sleep == Long.MAX_VALUE
            ? null
            : loop.schedule(this::dialThoseDue, sleep, TimeUnit.NANOSECONDS);
  }
}
