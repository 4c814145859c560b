package copse.routing.kernel;

import copse.core.value.Address;
import copse.core.value.Distance;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.routing.source.Reading;
import copse.routing.table.HostRoute;
import copse.routing.table.NextHop;
import copse.routing.table.Routes;
import copse.routing.table.Vicinity;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One pass over the main table, which keeps the host routes whose metric is a distance. */
final class TableScan {
  /** What BIRD, FRR and IPv6 put in when they are told nothing. */
  private static final Set<Long> USUAL_CONSTANTS = Set.of(20L, 32L, 1024L);

  /** What IPv6 makes of a missing or zero metric. */
  private static final long IPV6_DEFAULT_METRIC = 1024;

  /** All but a route's destination. Unrelated host routes tend to share a few of these. */
  private record Way(RouteOrigin origin, long metric, List<Hop> hops, Optional<Integer> object) {}

  private final Netlink socket;
  private final Address self;
  private final Map<Way, List<Address>> hostsByWay = new HashMap<>();
  private final NexthopObjects objects = new NexthopObjects();
  private final Map<Integer, String> deviceNames = new HashMap<>();
  private final Map<NextHop, Distance> links = new HashMap<>();
  private @Nullable RouteOrigin daemon;
  private @Nullable Address withoutMetric;

  TableScan(Netlink socket, Address self) {
    this.socket = socket;
    this.self = self;
  }

  Reading run() throws KernelException {
    dump(RouteMessage.AF_INET);
    dump(RouteMessage.AF_INET6);
    if (hostsByWay.keySet().stream().anyMatch(way -> way.object().isPresent())) {
      objects.load(socket);
    }
    dropConstantMetrics();
    dropUnsetIpv6Metrics();
    Map<Address, HostRoute> hosts = new HashMap<>();
    for (Map.Entry<Way, List<Address>> entry : hostsByWay.entrySet()) {
      resolve(entry.getKey(), entry.getValue(), hosts);
    }
    boolean drifts = hostsByWay.keySet().stream().anyMatch(way -> way.origin().mayCopyMetrics());
    if (drifts) {
      hosts.forEach(this::noteLinks);
    }
    return new Reading(
        new Routes(hosts, Vicinity.of(links, Optional.empty())),
        warning(hosts.keySet()),
        true,
        drifts);
  }

  private void dump(int family) throws KernelException {
    socket.scan(
        RouteMessage.dumpRequest(family),
        () -> forget(family == RouteMessage.AF_INET),
        body -> {
          // A kernel without IPv6 answers for it with the routes of every other family.
          if (body.u8(0) == family) {
            add(new RouteMessage(body));
          }
        },
        KernelException.ENOENT); // The main table is made with its first route.
  }

  private void forget(boolean v4) {
    hostsByWay.values().forEach(hosts -> hosts.removeIf(host -> host.isV4() == v4));
    hostsByWay.values().removeIf(List::isEmpty);
  }

  private void add(RouteMessage route) {
    RouteOrigin origin = new RouteOrigin(route.protocol());
    if (!route.isMainHostRoute() || origin.isAutomatic() || origin.number() == RouteOrigin.BGP) {
      return;
    }
    Address host = route.destination();
    long metric = route.metric();
    if (origin.isFrr() || (origin.mayCopyMetrics() && metric == 0)) {
      daemon = origin;
    } else if (metric == 0) {
      noteMissingMetric(host);
    } else if (!host.equals(self)) {
      Optional<Integer> object = route.nexthopObject();
      Way way = new Way(origin, metric, object.isPresent() ? List.of() : route.hops(), object);
      hostsByWay.computeIfAbsent(way, unused -> new ArrayList<>()).add(host);
    }
  }

  /**
   * A daemon's one metric may be a true distance only if it is not a default, and if each of its
   * hosts could be a neighbour.
   */
  private void dropConstantMetrics() {
    List<Way> ways =
        hostsByWay.keySet().stream().filter(way -> way.origin().mayCopyMetrics()).toList();
    for (boolean v4 : List.of(true, false)) {
      Map<Way, Long> hosts = new HashMap<>();
      ways.forEach(
          way ->
              hosts.put(
                  way,
                  hostsByWay.getOrDefault(way, List.of()).stream()
                      .filter(host -> host.isV4() == v4)
                      .count()));
      hosts.values().removeIf(count -> count == 0);
      Set<Long> metrics = hosts.keySet().stream().map(Way::metric).collect(Collectors.toSet());
      if (metrics.size() == 1
          && (USUAL_CONSTANTS.containsAll(metrics) || Collections.max(hosts.values()) > 1)) {
        daemon = hosts.keySet().iterator().next().origin();
        hosts
            .keySet()
            .forEach(
                way ->
                    hostsByWay.computeIfPresent(
                        way,
                        (same, all) ->
                            all.stream()
                                .filter(host -> host.isV4() != v4)
                                .collect(Collectors.toCollection(ArrayList::new))));
      }
    }
  }

  /** 1024 may be a true distance, but not if every IPv6 host route has it. */
  private void dropUnsetIpv6Metrics() {
    boolean anySet =
        hostsByWay.entrySet().stream()
            .filter(entry -> entry.getKey().metric() != IPV6_DEFAULT_METRIC)
            .anyMatch(entry -> entry.getValue().stream().anyMatch(host -> !host.isV4()));
    if (!anySet) {
      for (List<Address> hosts : hostsByWay.values()) {
        hosts.stream().filter(host -> !host.isV4()).findAny().ifPresent(this::noteMissingMetric);
        hosts.removeIf(host -> !host.isV4());
      }
    }
  }

  private void noteMissingMetric(Address host) {
    if (host.isV4() == self.isV4()) {
      withoutMetric = host;
    }
  }

  private void resolve(Way way, List<Address> destinations, Map<Address, HostRoute> hosts)
      throws KernelException {
    List<Hop> hops = way.object().map(objects::hops).orElse(way.hops());
    boolean sameForAll = hops.stream().allMatch(hop -> hop.gateway().isPresent());
    HostRoute route = null;
    for (Address host : destinations) {
      if (route == null || !sameForAll) {
        List<NextHop> nextHops = nextHops(hops, host);
        if (nextHops.isEmpty()) {
          return;
        }
        route = new HostRoute(new Distance(way.metric()), nextHops);
      }
      HostRoute rival = hosts.put(host, route);
      if (rival != null) {
        hosts.put(host, rival.better(route));
        noteLinks(host, rival);
        noteLinks(host, route);
      }
    }
  }

  /**
   * A link costs no more than any route over it, so a floating route shows a link that is not in
   * use.
   */
  private void noteLinks(Address host, HostRoute route) {
    if (host.isV4() == self.isV4()) {
      route
          .nextHops()
          .forEach(
              hop ->
                  links.merge(
                      hop, route.distance(), BinaryOperator.minBy(Comparator.naturalOrder())));
    }
  }

  private List<NextHop> nextHops(List<Hop> hops, Address host) throws KernelException {
    List<NextHop> nextHops = new ArrayList<>();
    for (Hop hop : hops) {
      deviceName(hop.device())
          .ifPresent(name -> nextHops.add(new NextHop(name, hop.gateway().orElse(host))));
    }
    return nextHops;
  }

  /** Empty if the interface went during the scan. */
  private Optional<String> deviceName(int index) throws KernelException {
    if (!deviceNames.containsKey(index)) {
      ForwardingTable.deviceName(socket, index).ifPresent(name -> deviceNames.put(index, name));
    }
    return Optional.ofNullable(deviceNames.get(index));
  }

  private Optional<String> warning(Set<Address> hosts) {
    if (daemon != null) {
      return Optional.of(
          "the kernel's host routes from "
              + daemon
              + " all have one metric, which is no distance, so they are ignored; "
              + daemon.advice());
    }
    if (withoutMetric != null && hosts.stream().noneMatch(host -> host.isV4() == self.isV4())) {
      return Optional.of(
          "host routes such as the one to "
              + withoutMetric
              + (self.isV4() ? " have no metric" : " have only IPv6's default metric of 1024")
              + "; give each route its distance, as in 'ip route add "
              + withoutMetric
              + " via GATEWAY metric 2'");
    }
    return Optional.empty();
  }
}
