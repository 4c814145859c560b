package copse.routing.bird;

import copse.core.value.Address;
import copse.routing.kernel.ForwardingTable;
import copse.routing.source.BgpDaemon;
import copse.routing.source.BgpDistance;
import copse.routing.source.IgpTable;
import copse.routing.table.NextHop;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** BIRD's BGP instances that carry the address family of {@code self}. */
record BirdBgp(BirdCli cli, Address self, BgpDistance attribute) implements BgpDaemon {
  private static final Pattern IMPORTED = Pattern.compile("(\\d{1,10}) imported");
  private static final String GRACEFUL_SHUTDOWN = "(65535,0)";

  /** An external session with an adjacent router. */
  private record Session(BirdInstance instance, NextHop peer) {}

  /** It counts the routes of every family, because {@link #hosts} walks them all. */
  @Override
  public Summary summary() throws IOException {
    long routes = 0;
    StringBuilder version = new StringBuilder();
    for (BirdInstance instance : BirdInstance.all(cli, "BGP")) {
      version.append(instance.field("BGP state"));
      for (Map<String, String> channel : instance.channels().values()) {
        routes +=
            IMPORTED
                .matcher(channel.getOrDefault("Routes", ""))
                .results()
                .mapToLong(count -> Long.parseLong(count.group(1)))
                .sum();
        Stream.of("Routes", "Import updates", "Import withdraws", "Neighbor GR")
            .map(channel::get)
            .forEach(version::append);
      }
    }
    return new Summary(routes, version.toString());
  }

  @Override
  public Set<NextHop> peers() throws IOException {
    return established().stream().map(Session::peer).collect(Collectors.toSet());
  }

  @Override
  public Set<Address> hosts() throws IOException {
    Set<Address> hosts = new HashSet<>();
    cli.run(
        "show route where net.len = " + self.bits(),
        line -> IgpTable.host(line.split(" ", 2)[0]).ifPresent(hosts::add));
    return hosts;
  }

  @Override
  public Map<Address, List<PeerRoute>> routesTo(Set<Address> hosts) throws IOException {
    Map<String, NextHop> peers = new HashMap<>();
    sessions().forEach(session -> peers.put(session.instance.name(), session.peer));
    Map<Address, List<PeerRoute>> table = new HashMap<>();
    for (Address host : hosts) {
      String command = "show route " + host + "/" + host.bits() + " all";
      List<PeerRoute> routes = new ArrayList<>();
      try {
        for (BirdBgpRoute route : BirdBgpRoute.parse(cli.lines(command))) {
          NextHop peer = peers.get(route.instance());
          if (peer != null && route.unicast()) {
            routes.add(peerRoute(peer, route));
          }
        }
      } catch (IllegalArgumentException e) {
        throw BirdCli.unreadable(command, e);
      }
      table.put(host, routes);
    }
    return table;
  }

  private PeerRoute peerRoute(NextHop peer, BirdBgpRoute route) {
    return new PeerRoute(
        peer,
        route.asPath(),
        attribute == BgpDistance.MED ? route.med() : route.aigp(),
        route.preference(),
        route.isBest());
  }

  /**
   * In BIRD a graceful shutdown is an export filter, so it counts if every peer gets its community.
   */
  @Override
  public Advertisement advertisement(Address self) throws IOException {
    Advertisement found = Advertisement.NONE;
    for (Session session : established()) {
      for (BirdBgpRoute route : BirdBgpRoute.parse(session.instance.exported(cli, self))) {
        if (!route.attribute("community").contains(GRACEFUL_SHUTDOWN)) {
          return Advertisement.PLAIN;
        }
        found = Advertisement.GRACEFUL_SHUTDOWN;
      }
    }
    return found;
  }

  private List<Session> established() throws IOException {
    return sessions().stream()
        .filter(session -> session.instance.field("BGP state").equals("Established"))
        .toList();
  }

  /** With those whose peer is restarting gracefully, since its routes stay in use. */
  private List<Session> sessions() throws IOException {
    List<Session> sessions = new ArrayList<>();
    for (BirdInstance instance : BirdInstance.all(cli, "BGP")) {
      if (instance.carries(self)
          && !instance.field("Neighbor AS").equals(instance.field("Local AS"))) {
        String[] peer = instance.field("Neighbor address").split("%", 2);
        Address.tryParse(peer[0])
            .flatMap(
                address ->
                    (peer.length > 1 ? Optional.of(peer[1]) : ForwardingTable.deviceOnLink(address))
                        .map(port -> new NextHop(port, address)))
            .ifPresent(hop -> sessions.add(new Session(instance, hop)));
      }
    }
    return sessions;
  }
}
