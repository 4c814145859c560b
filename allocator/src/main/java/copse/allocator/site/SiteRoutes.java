package copse.allocator.site;

import copse.allocator.rtnetlink.MainRoute;
import copse.core.api.Reservation;
import copse.core.value.Member;
import copse.core.value.Prefix;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.time.Duration;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Follows the routes that bear on members' sites. The main table may be a million routes, so only
 * those are kept, and it is read for at most a tenth of the time.
 */
public final class SiteRoutes {
  private static final Logger LOG = LoggerFactory.getLogger(SiteRoutes.class);
  private static final int REST_PER_READ = 9;
  private static final int MOST_ROUTES = 1 << 16;

  /** Routing has converged within this. */
  public static final Duration A_MOMENT = Duration.ofSeconds(10);

  private final Netlink socket;
  private final Supplier<Set<Integer>> backbone;

  /** When each watched prefix that lacks a route will have lacked it for more than a moment. */
  private Map<Prefix, Long> lapsingNanos = new HashMap<>();

  /** Those that were not watched at the last read, and so have never been seen with a route. */
  private final Set<Prefix> unread = new HashSet<>();

  /** The members' prefixes and their routers' addresses, with the number of their users. */
  private final NavigableMap<Prefix, Integer> watched = new TreeMap<>(RouteExtract.BY_FAMILY);

  /** Holds the length of every watched prefix. */
  private final BitSet lengths = new BitSet();

  private RouteExtract extract = new RouteExtract(Set.of());
  private boolean stale;
  private boolean isLapsing;
  private int shortestIpv6Route;
  private long restedNanos = System.nanoTime();

  public SiteRoutes(Netlink socket, Supplier<Set<Integer>> backbone) {
    this.backbone = backbone;
    this.socket = socket;
  }

  public RouteExtract extract() {
    return extract;
  }

  /** Reads the routes to some sites once, whether or not any group has them. */
  public RouteExtract extractFor(Collection<Member> members) throws KernelException {
    if (!stale && watched.keySet().containsAll(prefixes(members))) {
      return extract;
    }
    SiteRoutes once = new SiteRoutes(socket, backbone);
    once.watch(members);
    once.read(() -> {});
    return once.extract;
  }

  public void watch(Reservation reservation) {
    watch(reservation.members());
  }

  private void watch(Collection<Member> members) {
    for (Prefix prefix : prefixes(members)) {
      if (watched.merge(prefix, 1, Integer::sum) == 1) {
        stale = true;
        unread.add(prefix);
      }
      lengths.set(prefix.length());
    }
  }

  public void unwatch(Reservation reservation) {
    for (Prefix prefix : prefixes(reservation.members())) {
      watched.computeIfPresent(prefix, (same, count) -> count == 1 ? null : count - 1);
    }
  }

  /** Notes that a route has changed, and returns whether it bears on a site. */
  public boolean note(MainRoute route) {
    boolean bears = bearsOnASite(route.prefix());
    stale |= bears;
    return bears;
  }

  /** Notes that any route may have changed. */
  public void doubt() {
    stale |= !watched.isEmpty();
  }

  /**
   * Whether a site has just lost its route, so that the next read may differ though no route does.
   */
  public boolean isLapsing() {
    return isLapsing;
  }

  /** The least length of the routes that hold the IPv6 sites, which is 0 until they are read. */
  public int shortestIpv6Route() {
    return unread.isEmpty() ? shortestIpv6Route : 0;
  }

  public boolean isStale() {
    return stale;
  }

  /** The {@link System#nanoTime} from which the table may be read again. */
  public long restedNanos() {
    return restedNanos;
  }

  /** Reads the table, and runs {@code follow}, whose time counts as that of reading. */
  public void read(Runnable follow) throws KernelException {
    long began = System.nanoTime();
    try {
      RouteExtract found = new RouteExtract(backbone.get());
      MainRoute.scan(
          socket,
          route -> {
            if (bearsOnASite(route.prefix())
                && (found.size() < MOST_ROUTES || route.kind() != MainRoute.Kind.UNICAST)) {
              found.add(route);
            }
          });
      if (found.size() >= MOST_ROUTES && extract.size() < MOST_ROUTES) {
        LOG.warn(
            "Members' prefixes hold more than {} routes; groups override the rest", MOST_ROUTES);
      }
      noteMissing(found, began);
      shortestIpv6Route =
          watched.keySet().stream()
              .filter(prefix -> !prefix.network().isV4())
              .flatMap(prefix -> found.covering(prefix).stream())
              .mapToInt(route -> route.prefix().length())
              .reduce(Integer.MAX_VALUE, Math::min);
      extract = found;
      stale = false;
      follow.run();
    } finally {
      long ended = System.nanoTime();
      restedNanos = ended + REST_PER_READ * (ended - began);
    }
  }

  private void noteMissing(RouteExtract found, long nowNanos) {
    Map<Prefix, Long> before = lapsingNanos;
    lapsingNanos = new HashMap<>();
    isLapsing = false;
    for (Prefix prefix : watched.keySet()) {
      if (found.isMissing(prefix)) {
        long due =
            before.getOrDefault(
                prefix, unread.contains(prefix) ? nowNanos : nowNanos + A_MOMENT.toNanos());
        lapsingNanos.put(prefix, due);
        if (nowNanos - due >= 0) {
          found.lapse(prefix);
        } else {
          isLapsing = true;
        }
      }
    }
    unread.clear();
  }

  /** Whether the prefix overlaps a member's, or holds a member's router. */
  public boolean bearsOnASite(Prefix route) {
    Prefix next = watched.ceilingKey(route);
    return (next != null && route.overlaps(next))
        || lengths.stream()
            .takeWhile(length -> length < route.length())
            .anyMatch(
                length -> watched.containsKey(new Prefix(route.network().masked(length), length)));
  }

  private static Set<Prefix> prefixes(Collection<Member> members) {
    Set<Prefix> prefixes = new HashSet<>();
    for (Member member : members) {
      prefixes.addAll(member.prefixes());
      prefixes.add(Prefix.host(member.node().address()));
    }
    return prefixes;
  }
}
