package copse.routing;

import copse.core.value.Address;
import copse.core.value.Distance;
import copse.routing.table.HostRoute;
import copse.routing.table.NextHop;
import copse.routing.table.Routes;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BinaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Holds a distance still while its metric only drifts, as Babel's does with loss and round-trip
 * time. The tolerance is under half of the cheapest link, so that every next hop stays nearer to a
 * destination than this router is, whatever both of them hold.
 */
final class Damping {
  private static final double TOLERANCE = 0.4;

  /** After a route has come or turned, a small change is a better path and no drift. */
  private static final Duration CONVERGING = Duration.ofSeconds(10);

  private long turnedNanos;

  /** Takes every reading, and returns the routes that are to follow {@code before}. */
  Routes follow(@Nullable Routes before, Routes fresh, long nowNanos) {
    if (before == null || !ways(before).equals(ways(fresh))) {
      turnedNanos = nowNanos;
      return fresh;
    }
    return nowNanos - turnedNanos < CONVERGING.toNanos() ? fresh : hold(before, fresh);
  }

  private static Map<Address, List<NextHop>> ways(Routes routes) {
    Map<Address, List<NextHop>> ways = new HashMap<>();
    routes.hosts().forEach((host, route) -> ways.put(host, route.nextHops()));
    return ways;
  }

  private static Routes hold(Routes before, Routes fresh) {
    double tolerance =
        TOLERANCE
            * fresh.vicinity().adjacencies().values().stream()
                .mapToLong(Distance::cost)
                .min()
                .orElse(0);
    BinaryOperator<Distance> damp =
        (old, now) -> Math.abs(old.cost() - now.cost()) < tolerance ? old : now;
    Map<Address, HostRoute> hosts = new HashMap<>(fresh.hosts());
    hosts.replaceAll(
        (host, route) ->
            new HostRoute(
                damp.apply(before.to(host).orElse(route).distance(), route.distance()),
                route.nextHops()));
    Map<NextHop, Distance> links = new HashMap<>(fresh.vicinity().adjacencies());
    links.replaceAll(
        (hop, cost) -> damp.apply(before.vicinity().adjacencies().getOrDefault(hop, cost), cost));
    return new Routes(hosts, fresh.vicinity().with(links));
  }
}
