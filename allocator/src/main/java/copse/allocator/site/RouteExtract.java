package copse.allocator.site;

import copse.allocator.nftables.Span;
import copse.allocator.rtnetlink.MainRoute;
import copse.allocator.rtnetlink.NetDevice;
import copse.core.api.Reservation;
import copse.core.value.Address;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The part of the main table that bears on members' sites, and what follows from it. */
public final class RouteExtract {
  /** The best route for each prefix. */
  private final NavigableMap<Prefix, MainRoute> routes = new TreeMap<>();

  private final NavigableMap<Prefix, MainRoute> ownAddresses = new TreeMap<>();

  /** Holds the length of every route. */
  private final BitSet lengths = new BitSet();

  void add(MainRoute route) {
    lengths.set(route.prefix().length());
    (route.kind() == MainRoute.Kind.LOCAL ? ownAddresses : routes)
        .merge(
            route.prefix(), route, (held, other) -> other.metric() < held.metric() ? other : held);
  }

  int size() {
    return routes.size();
  }

  /** The {@link #remnant} of each site that these steer to, and that has one. */
  public Map<Prefix, List<Span>> remnants(List<Reservation> reservations) {
    Map<Prefix, Set<NodeId>> sites = new HashMap<>();
    for (Reservation reservation : reservations) {
      for (Member member : reservation.members()) {
        if (!member.node().equals(reservation.self())) {
          member
              .prefixes()
              .forEach(
                  site -> sites.computeIfAbsent(site, none -> new HashSet<>()).add(member.node()));
        }
      }
    }
    Map<Prefix, List<Span>> remnants = new HashMap<>();
    sites.forEach(
        (site, routers) -> remnant(site, routers).ifPresent(spans -> remnants.put(site, spans)));
    return remnants;
  }

  /**
   * The parts of a site that a group may carry packets to, if that is not all of it. Left out is
   * what a null route blocks, and what a more specific route sends another way than the site and
   * its routers.
   */
  Optional<List<Span>> remnant(Prefix site, Collection<NodeId> routers) {
    List<MainRoute> inside = within(routes, site);
    Optional<MainRoute> around = covering(site);
    if (inside.stream().allMatch(route -> route.prefix().equals(site))
        && around.stream().allMatch(route -> route.kind() == MainRoute.Kind.UNICAST)) {
      return Optional.empty();
    }
    List<MainRoute.Way> toSite =
        Stream.concat(
                Stream.ofNullable(routes.get(site)),
                routers.stream()
                    .flatMap(router -> covering(Prefix.host(router.address())).stream()))
            .flatMap(route -> route.ways().stream())
            .toList();
    Span whole = Span.of(site);
    // Whether the addresses from each key on are kept. Routes come after those that hold them.
    NavigableMap<BigInteger, Boolean> kept = new TreeMap<>();
    kept.put(whole.last().add(BigInteger.ONE), false);
    kept.put(whole.first(), around.filter(route -> route.kind() == MainRoute.Kind.NULL).isEmpty());
    for (MainRoute route : inside) {
      Span part = Span.of(route.prefix());
      BigInteger after = part.last().add(BigInteger.ONE);
      kept.put(after, Objects.requireNonNull(kept.floorEntry(after)).getValue());
      kept.put(
          part.first(), route.kind() == MainRoute.Kind.UNICAST && !leadsElsewhere(route, toSite));
    }
    List<Span> spans = spansOf(kept);
    return spans.equals(List.of(whole)) ? Optional.empty() : Optional.of(spans);
  }

  /** An address of the site that a host might have: one that is routed, and not this router's. */
  public Address hostIn(Prefix site) {
    Span part =
        Span.of(
            within(routes, site).stream()
                .filter(route -> route.kind() == MainRoute.Kind.UNICAST)
                .map(MainRoute::prefix)
                .findFirst()
                .orElse(site));
    List<Address> candidates =
        IntStream.rangeClosed(2, 5)
            .mapToObj(offset -> part.first().add(BigInteger.valueOf(offset)).min(part.last()))
            .map(number -> Address.of(Span.bytes(number, site.network().bits() / 8)))
            .toList();
    return candidates.stream()
        .filter(address -> !isOwn(address))
        .findFirst()
        .orElse(candidates.get(0));
  }

  public boolean isOwn(Address address) {
    return ownAddresses.containsKey(Prefix.host(address));
  }

  /** Whether a route leads to any part of the site, or this router is in it. */
  public boolean isRouted(Prefix site) {
    return !within(ownAddresses, site).isEmpty()
        || Stream.concat(covering(site).stream(), within(routes, site).stream())
            .anyMatch(route -> route.kind() == MainRoute.Kind.UNICAST);
  }

  /**
   * The interfaces that lead to a site of this router's, or else the loopback if the router itself
   * is in it.
   */
  public List<Integer> devices(List<Prefix> site, Set<Integer> backbone) {
    Set<Integer> devices = new TreeSet<>();
    for (Prefix prefix : site) {
      if (!prefix.isHost() || !ownAddresses.containsKey(prefix)) {
        List<MainRoute> inside = within(routes, prefix);
        // A default route leads to no site.
        (inside.isEmpty()
                ? covering(prefix).filter(route -> route.prefix().length() > 0).stream()
                : inside.stream())
            .filter(route -> route.kind() == MainRoute.Kind.UNICAST)
            .flatMap(route -> route.ways().stream().limit(1))
            .forEach(way -> devices.add(way.device()));
      }
    }
    devices.removeAll(backbone);
    devices.remove(NetDevice.LOOPBACK);
    boolean own = site.stream().anyMatch(prefix -> !within(ownAddresses, prefix).isEmpty());
    return devices.isEmpty() && own ? List.of(NetDevice.LOOPBACK) : List.copyOf(devices);
  }

  private static boolean leadsElsewhere(MainRoute route, List<MainRoute.Way> toSite) {
    return !toSite.isEmpty()
        && !route.ways().isEmpty()
        && route.ways().stream().noneMatch(way -> toSite.stream().anyMatch(way::mayBe));
  }

  private static List<Span> spansOf(NavigableMap<BigInteger, Boolean> kept) {
    List<Span> spans = new ArrayList<>();
    BigInteger first = null;
    for (Map.Entry<BigInteger, Boolean> from : kept.entrySet()) {
      if (from.getValue() && first == null) {
        first = from.getKey();
      } else if (!from.getValue() && first != null) {
        spans.add(new Span(first, from.getKey().subtract(BigInteger.ONE)));
        first = null;
      }
    }
    return spans;
  }

  /** The longest route that holds all of the prefix. */
  private Optional<MainRoute> covering(Prefix prefix) {
    return IntStream.iterate(
            lengths.previousSetBit(prefix.length()),
            length -> length >= 0,
            length -> lengths.previousSetBit(length - 1))
        .mapToObj(length -> routes.get(new Prefix(prefix.network().masked(length), length)))
        .filter(Objects::nonNull)
        .findFirst();
  }

  /** The prefix's own route, and those inside it. */
  private static List<MainRoute> within(NavigableMap<Prefix, MainRoute> routes, Prefix prefix) {
    return routes.tailMap(prefix, true).values().stream()
        .takeWhile(route -> prefix.contains(route.prefix().network()))
        .toList();
  }
}
