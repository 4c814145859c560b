package copse.routing;

import copse.core.value.Address;
import copse.routing.table.HostRoute;
import copse.routing.table.Routes;
import copse.routing.table.Vicinity;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * Bridges a routing daemon's restart. The daemon answers long before it has its neighbours back,
 * and its empty table would look like the loss of every link. So a route from before stands until
 * the daemon has learnt it again, or has had time to.
 */
final class RestartGrace {
  /** OSPF waits 40 seconds by default before it forms adjacencies on an Ethernet segment. */
  static final Duration LENGTH = Duration.ofSeconds(60);

  private final Map<Address, HostRoute> held = new HashMap<>();
  private Vicinity vicinity = Vicinity.NONE;
  private long endNanos;

  /** Starts when the daemon answers again. One that keeps restarting gets no extension. */
  void start(Routes before, long nowNanos) {
    if (held.isEmpty()) {
      endNanos = nowNanos + LENGTH.toNanos();
    }
    held.putAll(before.hosts());
    vicinity = before.vicinity();
  }

  boolean hasRunOut(long nowNanos) {
    return !held.isEmpty() && nowNanos - endNanos >= 0;
  }

  /** The fresh routes, and those still held. */
  Routes complete(Routes fresh, long nowNanos) {
    if (hasRunOut(nowNanos)) {
      held.clear();
    }
    held.keySet().removeIf(fresh.hosts()::containsKey);
    if (held.isEmpty()) {
      return fresh;
    }
    Map<Address, HostRoute> all = new HashMap<>(held);
    all.putAll(fresh.hosts());
    return new Routes(all, fresh.vicinity().and(vicinity));
  }

  Optional<String> problem() {
    return held.isEmpty()
        ? Optional.empty()
        : Optional.of("the routing daemon is back; keeping old routes until it learns them again");
  }
}
