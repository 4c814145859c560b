package copse.allocator.site;

import copse.allocator.nftables.Span;
import copse.allocator.rtnetlink.Family;
import copse.allocator.rtnetlink.MainRoute;
import copse.allocator.rtnetlink.NetDevice;
import copse.allocator.rtnetlink.PacketSelector;
import copse.core.api.Reservation;
import copse.core.value.Address;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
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
  /** Keeps what is inside a prefix together: otherwise IPv4 lies in the midst of {@code ::/0}. */
  static final Comparator<Prefix> BY_FAMILY =
      Comparator.<Prefix, Boolean>comparing(prefix -> prefix.network().isV4())
          .thenComparing(Comparator.naturalOrder());

  /** The best route for each prefix. */
  private final NavigableMap<Prefix, MainRoute> routes = new TreeMap<>(BY_FAMILY);

  private final NavigableMap<Prefix, MainRoute> ownAddresses = new TreeMap<>(BY_FAMILY);

  /** Holds the length of every route. */
  private final BitSet lengths = new BitSet();

  /** The interfaces in the config. */
  private final Set<Integer> listed;

  /** The sites that have been {@link #isMissing missing} for more than a moment. */
  private final Set<Prefix> lapsed = new HashSet<>();

  /**
   * What keeps a group from steering to a site, or to a part of it.
   *
   * @param route absent if there is none
   */
  public record Barrier(Prefix part, Optional<MainRoute> route) {}

  RouteExtract(Set<Integer> listed) {
    this.listed = listed;
  }

  void lapse(Prefix site) {
    lapsed.add(site);
  }

  /** Whether no route holds the prefix, or only a default route that leads off the backbone. */
  boolean isMissing(Prefix prefix) {
    return covering(prefix).stream().allMatch(this::isDefaultElsewhere);
  }

  /** Whether routing knows neither the site nor any part of it. */
  public boolean isUnknown(Prefix site) {
    return isMissing(site) && inside(site).isEmpty();
  }

  /** Whether packets that lose their route would leave the backbone. */
  public boolean hasDefaultElsewhere() {
    return Stream.of(Family.values())
        .flatMap(family -> Stream.ofNullable(routes.get(PacketSelector.all(family).source())))
        .anyMatch(this::isDefaultElsewhere);
  }

  /** For the site as a whole, and for each route inside it. */
  public List<Barrier> barriers(Prefix site, Collection<NodeId> routers) {
    List<MainRoute> inside = inside(site);
    List<Barrier> barriers = new ArrayList<>();
    // An aggregate's null route, or none, is usual round the parts of a site that are in use.
    if (!isSteered(site, routers)
        && (inside.stream().noneMatch(this::isOverListedLinks)
            || covering(site)
                .filter(
                    route -> route.kind() == MainRoute.Kind.UNICAST && !isDefaultElsewhere(route))
                .isPresent())) {
      barriers.add(new Barrier(site, covering(site)));
    }
    inside.stream()
        .filter(route -> !isOverListedLinks(route))
        .forEach(route -> barriers.add(new Barrier(route.prefix(), Optional.of(route))));
    return barriers;
  }

  /**
   * Whether the site's addresses are steered, those under a more specific route aside. A route that
   * is missing for a moment is no policy, nor is one that has gone with the route to the router.
   */
  private boolean isSteered(Prefix site, Collection<NodeId> routers) {
    return isMissing(site)
        ? !lapsed.contains(site)
            || routers.stream().allMatch(router -> isMissing(Prefix.host(router.address())))
        : covering(site).filter(this::isOverListedLinks).isPresent();
  }

  private boolean isDefaultElsewhere(MainRoute route) {
    return route.prefix().length() == 0
        && route.kind() == MainRoute.Kind.UNICAST
        && !isOverListedLinks(route);
  }

  private boolean isOverListedLinks(MainRoute route) {
    return route.kind() == MainRoute.Kind.UNICAST
        && !route.encapsulates()
        && route.ways().stream().allMatch(way -> listed.contains(way.device()));
  }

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
   * what is not routed over listed links as it is, and what a more specific route sends another way
   * than the site and its routers.
   */
  Optional<List<Span>> remnant(Prefix site, Collection<NodeId> routers) {
    List<MainRoute> inside = inside(site);
    boolean isSteered = isSteered(site, routers);
    if (inside.isEmpty() && isSteered) {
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
    kept.put(whole.first(), isSteered);
    for (MainRoute route : inside) {
      Span part = Span.of(route.prefix());
      BigInteger after = part.last().add(BigInteger.ONE);
      kept.put(after, Objects.requireNonNull(kept.floorEntry(after)).getValue());
      kept.put(part.first(), isOverListedLinks(route) && !leadsElsewhere(route, toSite));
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
  Optional<MainRoute> covering(Prefix prefix) {
    return IntStream.iterate(
            lengths.previousSetBit(prefix.length()),
            length -> length >= 0,
            length -> lengths.previousSetBit(length - 1))
        .mapToObj(length -> routes.get(new Prefix(prefix.network().masked(length), length)))
        .filter(Objects::nonNull)
        .findFirst();
  }

  private List<MainRoute> inside(Prefix site) {
    return within(routes, site).stream().filter(route -> !route.prefix().equals(site)).toList();
  }

  /** The prefix's own route, and those inside it. */
  private static List<MainRoute> within(NavigableMap<Prefix, MainRoute> routes, Prefix prefix) {
    return routes.tailMap(prefix, true).values().stream()
        .takeWhile(route -> prefix.contains(route.prefix().network()))
        .toList();
  }
}
