package copse.routing.frr;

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
import java.util.OptionalLong;
import java.util.Set;

/** FRR's bgpd, in the default VRF and one address family. */
record FrrBgp(FrrDaemons frr, boolean ipv4, BgpDistance attribute) implements BgpDaemon {
  private static final long DEFAULT_PREFERENCE = 100;

  @Override
  public Summary summary() throws IOException {
    long routes = 0;
    StringBuilder version = new StringBuilder();
    // The table's version misses a change to a route that is not the best, so the peers' counts are
    // added.
    for (JsonObject part : bgpd().find(show("summary"), "tableVersion")) {
      long received = part.has("pfxRcd") ? part.number("pfxRcd") : 0;
      routes += received;
      version
          .append(part.has("state") ? part.text("state") : part.text("tableVersion"))
          .append(received);
    }
    return new Summary(routes, version.toString());
  }

  @Override
  public Set<NextHop> peers() throws IOException {
    // The summary leaves out the sessions of the other family.
    Set<String> ofFamily = new HashSet<>();
    bgpd().find(show("summary"), "pfxRcd").forEach(peer -> ofFamily.add(peer.name()));
    Set<NextHop> peers = new HashSet<>();
    for (JsonObject peer : bgpd().find("show bgp neighbors json", "bgpState")) {
      if (ofFamily.contains(peer.name())
          && peer.text("bgpState").equals("Established")
          && (peer.isTrue("nbrExternalLink") || peer.isTrue("nbrConfedExternalLink"))) {
        Optional<String> port =
            Optional.of(peer.name()).filter(name -> Address.tryParse(name).isEmpty());
        nextHop(peer.text("hostForeign"), port).ifPresent(peers::add);
      }
    }
    return peers;
  }

  @Override
  public Set<Address> hosts() throws IOException {
    Set<Address> hosts = new HashSet<>();
    frr.zebra.objects(
        "show " + (ipv4 ? "ip" : "ipv6") + " route bgp json",
        "prefix",
        route -> IgpTable.host(route.text("prefix")).ifPresent(hosts::add));
    return hosts;
  }

  @Override
  public Map<Address, List<PeerRoute>> routesTo(Set<Address> hosts) throws IOException {
    if (attribute == BgpDistance.AIGP) {
      throw new IOException(
          "FRR's AIGP is no distance over external BGP; set routing.bgp-distance to med or as-path");
    }
    Map<Address, List<PeerRoute>> table = new HashMap<>();
    for (Address host : hosts) {
      table.put(host, routesTo(host));
    }
    return table;
  }

  private List<PeerRoute> routesTo(Address host) throws IOException {
    List<PeerRoute> routes = new ArrayList<>();
    for (JsonObject path : paths(host)) {
      JsonObject peer = path.children("peer").get(0);
      // The types include "confed-external" and "external (oad)".
      if (peer.has("type") && peer.text("type").contains("external")) {
        List<String> asPath = BgpDaemon.hops(path.children("aspath").get(0).text("string"));
        OptionalLong med =
            path.has("metric") ? OptionalLong.of(path.number("metric")) : OptionalLong.empty();
        boolean best = path.child("bestpath").filter(of -> of.isTrue("overall")).isPresent();
        nextHop(
                peer.text("peerId"),
                peer.has("interface") ? Optional.of(peer.text("interface")) : Optional.empty())
            .ifPresent(via -> routes.add(new PeerRoute(via, asPath, med, preference(path), best)));
      }
    }
    return routes;
  }

  private static Preference preference(JsonObject path) {
    return new Preference(
        0,
        false,
        hasCommunity(path, "llgr-stale"),
        path.has("weight") ? path.number("weight") : 0,
        path.has("locPrf") ? path.number("locPrf") : DEFAULT_PREFERENCE);
  }

  private static boolean hasCommunity(JsonObject path, String name) {
    return path.child("community").filter(all -> all.text("string").contains(name)).isPresent();
  }

  /**
   * In a graceful shutdown, bgpd puts the community on its own routes too. It sends no route that
   * an aggregate suppresses.
   */
  @Override
  public Advertisement advertisement(Address self) throws IOException {
    return paths(self).stream()
        .filter(path -> path.isTrue("sourced") && !path.isTrue("suppressed"))
        .findFirst()
        .map(
            own ->
                hasCommunity(own, "graceful-shutdown")
                    ? Advertisement.GRACEFUL_SHUTDOWN
                    : Advertisement.PLAIN)
        .orElse(Advertisement.NONE);
  }

  private List<JsonObject> paths(Address host) throws IOException {
    return bgpd().find(show(host + "/" + host.bits()), "origin").stream()
        .filter(path -> path.isTrue("valid"))
        .filter(path -> !path.isTrue("removed") && !path.isTrue("dampeningSuppressed"))
        .toList();
  }

  /** Only an unnumbered peer comes with its interface. Empty for one that is not adjacent. */
  private static Optional<NextHop> nextHop(String peer, Optional<String> port) {
    return Address.tryParse(peer)
        .flatMap(
            address ->
                port.or(() -> ForwardingTable.deviceOnLink(address))
                    .map(name -> new NextHop(name, address)));
  }

  private String show(String what) {
    return "show bgp " + (ipv4 ? "ipv4" : "ipv6") + " unicast " + what + " json";
  }

  private Vty bgpd() throws IOException {
    return frr.of("bgp", "bgpd");
  }
}
