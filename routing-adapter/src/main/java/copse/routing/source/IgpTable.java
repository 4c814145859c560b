package copse.routing.source;

import copse.core.value.Address;
import copse.core.value.Distance;
import copse.routing.table.HostRoute;
import copse.routing.table.NextHop;
import copse.routing.table.Routes;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Turns one link-state protocol's metrics into distances. A route's metric ends with the cost at
 * which the far router advertises its loopback. That cost depends on the far router's make and
 * settings, so it is taken from the link-state database.
 */
public final class IgpTable {
  private final Map<Address, HostRoute> metrics = new HashMap<>();
  private final Map<Address, Long> advertised = new HashMap<>();
  private final Set<Address> inOtherAreas = new HashSet<>();

  /**
   * Adds a host route. One that lost to another protocol's counts only if it leads straight to a
   * neighbour, since an unnumbered link's peer address always wins over the same loopback.
   *
   * @param nextHops those with a gateway; none for the router's own addresses
   */
  public void route(Address host, long metric, List<NextHop> nextHops, boolean selected) {
    boolean direct = nextHops.stream().anyMatch(hop -> hop.gateway().equals(host));
    if (!nextHops.isEmpty() && (selected || direct)) {
      metrics.put(host, new HostRoute(new Distance(metric), nextHops));
    }
  }

  /** Notes an advertisement. Unnumbered links repeat an address, and routing takes the cheapest. */
  public void advertised(Address host, long cost) {
    advertised.merge(host, cost, Math::min);
  }

  /** Notes a host that is known only from another area, where its own cost cannot be seen. */
  public void inOtherArea(Address host) {
    inOtherAreas.add(host);
  }

  public boolean isEmpty() {
    return metrics.isEmpty();
  }

  /** Whether some route's host is advertised by no router of this router's areas. */
  public boolean hasRoutesFromOutside() {
    return !advertised.keySet().containsAll(metrics.keySet());
  }

  /** Joins the tables of the protocols that a daemon runs. */
  public static Reading reading(Collection<IgpTable> tables, Address self) {
    Map<Address, HostRoute> hosts = new HashMap<>();
    tables.forEach(table -> table.addDistances(hosts, self));
    boolean unadvertised =
        tables.stream().anyMatch(table -> !table.isEmpty())
            && tables.stream().noneMatch(table -> table.advertised.containsKey(self));
    String warning =
        "the IGP does not advertise "
            + self
            + " as a host route, so other routers have no distance to it;"
            + " run the IGP on the loopback interface instead of redistributing its address";
    return new Reading(new Routes(hosts), unadvertised ? Optional.of(warning) : Optional.empty());
  }

  /** External routes are left out: their metric is not a distance. */
  private void addDistances(Map<Address, HostRoute> hosts, Address self) {
    metrics.forEach(
        (host, route) -> {
          Long cost = advertised.get(host);
          if (cost == null && inOtherAreas.contains(host)) {
            cost = advertised.get(self);
          }
          if (cost != null && !host.equals(self)) {
            // The database runs ahead of the routes, so for a moment a cost can exceed a metric.
            Distance distance = new Distance(Math.max(1, route.distance().cost() - cost));
            hosts.put(host, new HostRoute(distance, route.nextHops()));
          }
        });
  }

  /** The address of a /32 or /128 written as text; empty for any other prefix. */
  public static Optional<Address> host(String prefix) {
    String suffix = prefix.indexOf(':') < 0 ? "/32" : "/128";
    return prefix.endsWith(suffix)
        ? Address.tryParse(prefix.substring(0, prefix.length() - suffix.length()))
        : Optional.empty();
  }
}
