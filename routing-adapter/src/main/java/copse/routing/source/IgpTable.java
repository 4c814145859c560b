package copse.routing.source;

import copse.core.value.Address;
import copse.core.value.Distance;
import copse.routing.table.HostRoute;
import copse.routing.table.NextHop;
import copse.routing.table.Routes;
import copse.routing.table.Vicinity;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Turns one link-state protocol's metrics into distances. A route's metric ends with the cost at
 * which the far router advertises its loopback. That cost depends on the far router's make and
 * settings, so it is taken from that router's agent, or else from the link-state database.
 */
public final class IgpTable {
  private final Map<Address, HostRoute> metrics = new HashMap<>();
  private final Map<Address, Long> advertised = new HashMap<>();
  private final Set<Address> inOtherAreas = new HashSet<>();
  private final Map<Address, External> externals = new HashMap<>();
  private final Map<Address, Long> externalMetrics = new HashMap<>();

  private record External(long cost, boolean includesMetric) {}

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

  /**
   * Notes the route to an address that was redistributed into OSPF.
   *
   * @param cost to the router that did so, and for type 1 the external metric on top
   */
  public void external(Address host, long cost, boolean isType1) {
    externals.put(host, new External(cost, isType1));
  }

  /** Notes the metric with which an address was redistributed. */
  public void redistributed(Address host, long metric) {
    externalMetrics.merge(host, metric, Math::min);
  }

  public boolean advertises(Address host) {
    return advertised.containsKey(host) || externalMetrics.containsKey(host);
  }

  public boolean isEmpty() {
    return metrics.isEmpty();
  }

  /** Whether some route's host is advertised by no router of this router's areas. */
  public boolean hasRoutesFromOutside() {
    return !advertised.keySet().containsAll(metrics.keySet());
  }

  /** Joins the tables of the protocols that a daemon runs. */
  public static Reading reading(
      Collection<IgpTable> tables, Vicinity vicinity, Address self, KnownRouters known) {
    Map<Address, HostRoute> hosts = new HashMap<>();
    tables.forEach(table -> table.addDistances(hosts, self, known));
    boolean advertised = tables.stream().anyMatch(table -> table.advertises(self));
    long[] ownCosts =
        tables.stream()
            .filter(table -> table.advertised.containsKey(self))
            .mapToLong(table -> table.advertised.getOrDefault(self, 0L))
            .distinct()
            .toArray();
    boolean alone = tables.stream().allMatch(IgpTable::isEmpty);
    return new Reading(
        new Routes(
            hosts,
            vicinity.with(
                ownCosts.length == 1 ? OptionalLong.of(ownCosts[0]) : OptionalLong.empty())),
        advertised || alone ? Optional.empty() : Reading.unadvertised("the IGP", self),
        advertised,
        false);
  }

  private void addDistances(Map<Address, HostRoute> hosts, Address self, KnownRouters known) {
    metrics.forEach(
        (host, route) -> {
          External external = externals.get(host);
          long metric = external == null ? route.distance().cost() : external.cost;
          Long cost =
              external == null
                  ? loopbackCost(host, self, known)
                  : external.includesMetric ? externalMetrics.get(host) : Long.valueOf(0);
          if (cost != null && !host.equals(self)) {
            // The database runs ahead of the routes, so for a moment a cost can exceed a metric.
            hosts.put(
                host, new HostRoute(new Distance(Math.max(1, metric - cost)), route.nextHops()));
          }
        });
  }

  /**
   * Across areas and levels the database does not show it. Then the last resort is this router's
   * own.
   */
  private @Nullable Long loopbackCost(Address host, Address self, KnownRouters known) {
    Long seen = advertised.get(host);
    if (seen == null && inOtherAreas.contains(host)) {
      seen = advertised.getOrDefault(self, 0L);
    }
    return seen == null ? null : known.loopbackCosts().getOrDefault(host, seen);
  }

  /** The address of a /32 or /128 written as text; empty for any other prefix. */
  public static Optional<Address> host(String prefix) {
    String suffix = prefix.indexOf(':') < 0 ? "/32" : "/128";
    return prefix.endsWith(suffix)
        ? Address.tryParse(prefix.substring(0, prefix.length() - suffix.length()))
        : Optional.empty();
  }
}
