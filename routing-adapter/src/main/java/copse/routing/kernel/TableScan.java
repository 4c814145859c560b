package copse.routing.kernel;

import copse.core.value.Address;
import copse.core.value.Distance;
import copse.netlink.Bytes;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.NetlinkRequest;
import copse.routing.source.Reading;
import copse.routing.table.HostRoute;
import copse.routing.table.NextHop;
import copse.routing.table.Routes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One pass over the main table, which keeps the host routes whose metric is a distance. */
final class TableScan {
  static final int BGP = 186;

  private static final int KERNEL = 2;
  private static final int BIRD = 12;
  private static final int RTM_GETLINK = 18;
  private static final int LINK_HEADER_BYTES = 16;
  private static final int IFLA_IFNAME = 3;

  /** What IPv6 makes of a missing or zero metric. */
  private static final long IPV6_DEFAULT_METRIC = 1024;

  /** All but a route's destination. Unrelated host routes tend to share a few of these. */
  private record Way(long metric, List<Hop> hops, Optional<Integer> object) {}

  private final Netlink socket;
  private final Address self;
  private final Map<Way, List<Address>> hostsByWay = new HashMap<>();
  private final NexthopObjects objects = new NexthopObjects();
  private final Map<Integer, String> deviceNames = new HashMap<>();
  private @Nullable String daemon;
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
    dropUnsetIpv6Metrics();
    Map<Address, HostRoute> hosts = new HashMap<>();
    for (Map.Entry<Way, List<Address>> entry : hostsByWay.entrySet()) {
      resolve(entry.getKey(), entry.getValue(), hosts);
    }
    return new Reading(new Routes(hosts), warning(hosts.keySet()));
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
    int protocol = route.protocol();
    if (!route.isMainHostRoute() || protocol == KERNEL || protocol == BGP) {
      return;
    }
    if (protocol == BIRD || isFrr(protocol)) {
      daemon = protocol == BIRD ? "bird" : "frr";
      return;
    }
    Address host = route.destination();
    long metric = route.metric();
    if (metric == 0) {
      noteMissingMetric(host);
    } else if (!host.equals(self)) {
      Optional<Integer> object = route.nexthopObject();
      Way way = new Way(metric, object.isPresent() ? List.of() : route.hops(), object);
      hostsByWay.computeIfAbsent(way, unused -> new ArrayList<>()).add(host);
    }
  }

  private static boolean isFrr(int protocol) {
    return protocol == 11 || protocol == 42 || (protocol >= BGP && protocol <= 198);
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
      hosts.merge(host, route, TableScan::better);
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

  /** The lower metric wins, and routes of one metric add up. */
  private static HostRoute better(HostRoute a, HostRoute b) {
    int order = a.distance().compareTo(b.distance());
    if (order != 0) {
      return order < 0 ? a : b;
    }
    return new HostRoute(
        a.distance(), Stream.concat(a.nextHops().stream(), b.nextHops().stream()).toList());
  }

  /** Empty if the interface went during the scan. */
  private Optional<String> deviceName(int index) throws KernelException {
    if (!deviceNames.containsKey(index)) {
      byte[] header = new byte[LINK_HEADER_BYTES];
      Bytes.struct(header).putInt(4, index);
      socket.query(
          new NetlinkRequest(RTM_GETLINK, 0, header),
          link ->
              deviceNames.put(index, link.after(LINK_HEADER_BYTES).attribute(IFLA_IFNAME).text()),
          KernelException.ENODEV);
    }
    return Optional.ofNullable(deviceNames.get(index));
  }

  private Optional<String> warning(Set<Address> hosts) {
    if (daemon != null) {
      return Optional.of(
          "the kernel's host routes from "
              + daemon.toUpperCase(Locale.ROOT)
              + " all have one metric, which is no distance, so they are ignored;"
              + " set routing.source to "
              + daemon
              + ", and routing.socket if its socket is not in the usual place");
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
