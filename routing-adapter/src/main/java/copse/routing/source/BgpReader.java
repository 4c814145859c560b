package copse.routing.source;

import copse.core.value.Address;
import copse.core.value.Distance;
import copse.routing.table.NextHop;
import copse.routing.table.Routes;
import copse.routing.table.Vicinity;
import java.io.IOException;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * External BGP. A table may hold a million routes, so only the agents' own addresses are looked up,
 * one by one. The agents learn of each other from their BGP peers outward.
 */
public final class BgpReader implements ProtocolReader {
  /** A table this small is listed too, so that routers without an agent are seen. */
  private static final int SMALL_TABLE = 512;

  private final BgpDaemon daemon;
  private final Address self;
  private final BgpDistance attribute;
  private final Sampler<BgpDaemon.Summary> summary;
  private final Sampler<BgpDaemon.Advertisement> advertisement;

  public BgpReader(BgpDaemon daemon, Address self, BgpDistance attribute) {
    this.daemon = daemon;
    this.self = self;
    this.attribute = attribute;
    summary = new Sampler<>(Duration.ofMillis(150), daemon::summary);
    advertisement = new Sampler<>(Duration.ofSeconds(2), () -> daemon.advertisement(self));
  }

  @Override
  public boolean changed() throws IOException {
    return summary.changed() || advertisement.changed();
  }

  @Override
  public Reading read(KnownRouters known) throws IOException {
    long start = System.nanoTime();
    Set<Address> wanted = new TreeSet<>(known.addresses());
    boolean isSmall = summary.take().routes() <= SMALL_TABLE;
    if (isSmall) {
      wanted.addAll(daemon.hosts());
    }
    wanted.removeIf(host -> host.equals(self) || host.isV4() != self.isV4());
    Map<Address, List<BgpDaemon.PeerRoute>> table = daemon.routesTo(wanted);
    BgpDaemon.Advertisement own = advertisement.take();
    Routes routes = routes(table, daemon.peers(), own);
    // A full table is never still, so without a rest this would read all the time.
    if (!isSmall) {
      summary.restAfter(start);
    }
    boolean advertised = own != BgpDaemon.Advertisement.NONE;
    return new Reading(
        routes,
        advertised ? missingAttribute(table) : Reading.unadvertised("BGP", self),
        advertised,
        false);
  }

  private Routes routes(
      Map<Address, List<BgpDaemon.PeerRoute>> table,
      Set<NextHop> peers,
      BgpDaemon.Advertisement own) {
    Offers all = new Offers();
    Offers preferred = new Offers();
    Map<NextHop, Set<Address>> onward = new HashMap<>();
    peers.forEach(peer -> onward.put(peer, new HashSet<>()));
    table.forEach(
        (host, routes) -> {
          Optional<BgpDaemon.Preference> best = bestPreference(routes);
          for (BgpDaemon.PeerRoute route : routes) {
            distance(route)
                .ifPresent(
                    metric -> {
                      all.add(host, metric, route.via());
                      if (best.equals(Optional.of(route.preference()))) {
                        preferred.add(host, metric, route.via());
                      }
                    });
            if (withoutRepeats(route.asPath()) == 2) {
              onward.computeIfAbsent(route.via(), peer -> new HashSet<>()).add(host);
            }
          }
        });
    Map<NextHop, Distance> links =
        new HashMap<>(all.routes(self, KnownRouters.NONE).vicinity().adjacencies());
    peers.forEach(peer -> links.putIfAbsent(peer, Distance.ZERO));
    Optional<String> maintenance =
        Optional.of("is in BGP's graceful shutdown")
            .filter(why -> own == BgpDaemon.Advertisement.GRACEFUL_SHUTDOWN);
    return new Routes(
        preferred.routes(self, KnownRouters.NONE).hosts(),
        new Vicinity(links, maintenance, Optional.of(onward), OptionalLong.empty()));
  }

  /**
   * The daemon's own choice settles it, since FRR does not print a local preference that is its
   * default. It may have chosen a route that is not among these.
   */
  private static Optional<BgpDaemon.Preference> bestPreference(List<BgpDaemon.PeerRoute> routes) {
    return routes.stream()
        .max(
            Comparator.comparing(BgpDaemon.PeerRoute::best)
                .thenComparing(BgpDaemon.PeerRoute::preference, BgpDaemon.Preference.WORST_FIRST))
        .map(BgpDaemon.PeerRoute::preference);
  }

  private OptionalLong distance(BgpDaemon.PeerRoute route) {
    return attribute == BgpDistance.AS_PATH ? OptionalLong.of(route.asPath().size()) : route.cost();
  }

  private static long withoutRepeats(List<String> asPath) {
    return IntStream.range(0, asPath.size())
        .filter(i -> i == 0 || !asPath.get(i).equals(asPath.get(i - 1)))
        .count();
  }

  private Optional<String> missingAttribute(Map<Address, List<BgpDaemon.PeerRoute>> table) {
    List<BgpDaemon.PeerRoute> routes = table.values().stream().flatMap(List::stream).toList();
    return routes.isEmpty() || routes.stream().anyMatch(route -> distance(route).isPresent())
        ? Optional.empty()
        : Optional.of(
            "no BGP route to a loopback has the attribute "
                + attribute
                + "; have each router raise it, or change routing.bgp-distance");
  }
}
