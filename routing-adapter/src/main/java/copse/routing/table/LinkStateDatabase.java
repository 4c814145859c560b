package copse.routing.table;

import copse.core.value.Address;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The network as an IGP has flooded it. Routers and segments go by the protocol's own ids. */
public final class LinkStateDatabase {
  /** One direction of a link. */
  public record Direction(String from, String to, long cost) {}

  /** The greatest cost of a link that IS-IS still routes over. */
  public static final long LAST_RESORT = 0xff_fffe;

  private final Map<String, Map<String, Long>> links = new TreeMap<>();
  private final Map<String, Map<String, Long>> segments = new HashMap<>();
  private final Map<String, Set<Address>> addresses = new HashMap<>();
  private final Map<String, String> hostnames = new HashMap<>();
  private final Map<String, Set<String>> confirmed = new HashMap<>();
  private final Set<String> overloaded = new HashSet<>();
  private final Set<String> own = new HashSet<>();
  private boolean partial;

  /** Notes the router whose database this is. */
  public void seenFrom(String router) {
    own.add(router);
  }

  public void link(String router, String neighbour, long cost) {
    add(links, router, neighbour, cost);
  }

  /** Notes that a router says it is on a segment. */
  public void attach(String router, String segment, long cost) {
    add(segments, segment, router, cost);
  }

  /** Notes that a segment's designated router says so too. */
  public void confirm(String router, String segment) {
    confirmed.computeIfAbsent(segment, none -> new HashSet<>()).add(router);
  }

  /** Notes that a router takes only the traffic that ends at it. */
  public void markOverloaded(String router) {
    overloaded.add(router);
  }

  public boolean isOverloaded(String router) {
    return overloaded.contains(router);
  }

  public void owns(String router, Address host) {
    addresses.computeIfAbsent(router, none -> new TreeSet<>()).add(host);
  }

  public void name(String router, String hostname) {
    hostnames.put(router, hostname);
  }

  /** Notes that there are other areas or levels, whose links it lacks. */
  public void markPartial() {
    partial = true;
  }

  public boolean isPartial() {
    return partial;
  }

  /**
   * Those that routing counts: both ends advertise them, and they are connected to this router.
   * What a dead router advertised stays in the database for up to an hour, and fails those tests.
   *
   * <p>The routers on a segment are linked pair by pair, and of parallel links the cheapest counts.
   * A link out of an overloaded router costs {@link #LAST_RESORT}, so that paths go round it.
   */
  public List<Direction> directions() {
    Map<String, Map<String, Long>> all = advertised();
    List<Direction> live = new ArrayList<>();
    Set<String> reached = new HashSet<>(own);
    Deque<String> due = new ArrayDeque<>(own);
    while (!due.isEmpty()) {
      String from = due.remove();
      all.getOrDefault(from, Map.of())
          .forEach(
              (to, cost) -> {
                if (!to.equals(from) && all.getOrDefault(to, Map.of()).containsKey(from)) {
                  live.add(new Direction(from, to, isOverloaded(from) ? LAST_RESORT : cost));
                  if (reached.add(to)) {
                    due.add(to);
                  }
                }
              });
    }
    live.sort(Comparator.comparing(Direction::from).thenComparing(Direction::to));
    return live;
  }

  private Map<String, Map<String, Long>> advertised() {
    Map<String, Map<String, Long>> all = new HashMap<>();
    links.forEach((from, far) -> far.forEach((to, cost) -> add(all, from, to, cost)));
    segments.forEach(
        (segment, claimed) -> {
          Map<String, Long> attached = new HashMap<>(claimed);
          attached.keySet().retainAll(confirmed.getOrDefault(segment, Set.of()));
          attached.forEach(
              (from, cost) -> attached.keySet().forEach(to -> add(all, from, to, cost)));
        });
    return all;
  }

  /** Its host routes, and its id if that looks like an address. */
  public List<Address> addressesOf(String router) {
    return Stream.concat(
            addresses.getOrDefault(router, Set.of()).stream(), Address.tryParse(router).stream())
        .toList();
  }

  /** Unless another router has the same. */
  public Optional<String> hostnameOf(String router) {
    return Optional.ofNullable(hostnames.get(router))
        .filter(name -> Collections.frequency(hostnames.values(), name) == 1);
  }

  private static void add(Map<String, Map<String, Long>> costs, String from, String to, long cost) {
    costs.computeIfAbsent(from, none -> new TreeMap<>()).merge(to, cost, Math::min);
  }
}
