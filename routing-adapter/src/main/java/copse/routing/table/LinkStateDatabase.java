package copse.routing.table;

import copse.core.value.Address;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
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

  private final Map<String, Map<String, Long>> links = new TreeMap<>();
  private final Map<String, Map<String, Long>> segments = new HashMap<>();
  private final Map<String, Set<Address>> addresses = new HashMap<>();
  private final Map<String, String> hostnames = new HashMap<>();
  private boolean partial;

  public void link(String router, String neighbour, long cost) {
    add(links, router, neighbour, cost);
  }

  public void attach(String router, String segment, long cost) {
    add(segments, segment, router, cost);
  }

  public void owns(String router, Address host) {
    addresses.computeIfAbsent(router, none -> new TreeSet<>()).add(host);
  }

  public void name(String router, String hostname) {
    hostnames.put(router, hostname);
  }

  /** Notes that there are other areas, whose links it lacks. */
  public void markPartial() {
    partial = true;
  }

  public boolean isPartial() {
    return partial;
  }

  /**
   * Those that both ends advertise. The routers on a segment are linked pair by pair, and of
   * parallel links the cheapest counts.
   */
  public List<Direction> directions() {
    Map<String, Map<String, Long>> all = new TreeMap<>();
    links.forEach((from, far) -> far.forEach((to, cost) -> add(all, from, to, cost)));
    segments
        .values()
        .forEach(
            attached ->
                attached.forEach(
                    (from, cost) -> attached.keySet().forEach(to -> add(all, from, to, cost))));
    List<Direction> both = new ArrayList<>();
    all.forEach(
        (from, far) ->
            far.forEach(
                (to, cost) -> {
                  if (!to.equals(from) && all.getOrDefault(to, Map.of()).containsKey(from)) {
                    both.add(new Direction(from, to, cost));
                  }
                }));
    return both;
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
