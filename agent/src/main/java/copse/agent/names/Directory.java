package copse.agent.names;

import copse.agent.peer.RouterInfo;
import copse.core.value.Address;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.Tags;
import copse.routing.source.KnownRouters;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * The latest entry of each router. The event loop changes it, and any thread may read it.
 *
 * <p>Nothing withdraws an entry, so the routing table stands in for that: a router without a route
 * loses a contested name, and gives way when the directory is full.
 */
public final class Directory {
  static final int MAX_ENTRIES = 16_384;

  /**
   * A router that has had no route for this long is taken to be removed, until it has one again.
   */
  private static final Duration GONE_AFTER = Duration.ofDays(1);

  private final RouterInfo self;
  private final Predicate<NodeId> routed;
  private final Map<NodeId, Entry> entries = new ConcurrentHashMap<>();

  /** Since when each has had no route, by {@link System#nanoTime}. */
  private final Map<NodeId, Long> unrouted = new ConcurrentHashMap<>();

  /** The sum over all entries, kept up to date because every new session asks for it. */
  private long checksum;

  /** {@code routed} says whether a router has a host route now, on any thread. */
  public Directory(
      RouterInfo self,
      Set<String> ownTags,
      Collection<Entry> remembered,
      Predicate<NodeId> routed,
      Instant now) {
    this.self = self;
    this.routed = routed;
    remembered.forEach(this::put);
    Entry own = entries.get(self.id());
    if (own == null || !own.router().equals(self) || !own.tags().equals(ownTags)) {
      long version = Math.max(now.toEpochMilli(), own == null ? 0 : own.version() + 1);
      put(
          new Entry(
              self, version, own == null ? OptionalLong.empty() : own.loopbackCost(), ownTags));
    }
  }

  /** Takes in another router's entry. Returns whether it was news. */
  boolean learn(Entry entry) {
    Entry known = entries.get(entry.id());
    boolean news = known == null ? makeRoomFor(entry.id()) : entry.supersedes(known);
    if (news) {
      put(entry);
    }
    return news;
  }

  private boolean makeRoomFor(NodeId router) {
    if (entries.size() < MAX_ENTRIES) {
      return true;
    }
    if (!routed.test(router)) {
      return false;
    }
    Optional<Entry> evicted =
        entries.keySet().stream().filter(id -> !isPresent(id)).findAny().map(entries::remove);
    checksum -= evicted.map(Entry::checksum).orElse(0L);
    return evicted.isPresent();
  }

  private void put(Entry entry) {
    Entry replaced = entries.put(entry.id(), entry);
    checksum += entry.checksum() - (replaced == null ? 0 : replaced.checksum());
  }

  Entry own() {
    return Objects.requireNonNull(entries.get(self.id()));
  }

  /** States this router's entry anew. */
  void claim(long version) {
    put(new Entry(self, version, own().loopbackCost(), own().tags()));
  }

  void claim(OptionalLong loopbackCost, Set<String> tags) {
    put(new Entry(self, own().version() + 1, loopbackCost, tags));
  }

  /** The tags that any router gives its interfaces, in ascending order. */
  public Set<String> tags() {
    return Tags.sorted(entries.values().stream().flatMap(entry -> entry.tags().stream()).toList());
  }

  /** What the routing source needs of the directory. */
  public KnownRouters knownRouters() {
    Set<Address> addresses = new HashSet<>();
    Map<Address, Long> costs = new HashMap<>();
    for (Entry entry : entries.values()) {
      addresses.add(entry.id().address());
      entry.loopbackCost().ifPresent(cost -> costs.put(entry.id().address(), cost));
    }
    return new KnownRouters(addresses, costs);
  }

  long checksum() {
    return checksum;
  }

  public List<Entry> entries() {
    return List.copyOf(entries.values());
  }

  /** Notes which routers have lost or regained their routes. */
  public void routesChanged(long nowNanos) {
    unrouted.keySet().removeIf(router -> isPresent(router) || !entries.containsKey(router));
    entries.keySet().stream()
        .filter(router -> !isPresent(router))
        .forEach(router -> unrouted.putIfAbsent(router, nowNanos));
  }

  /**
   * The other routers. One without a route is left out if it has long been so, or if a present one
   * has taken its name.
   */
  public List<NodeId> others(long nowNanos) {
    routesChanged(nowNanos);
    Set<String> present =
        entries.values().stream()
            .filter(entry -> isPresent(entry.id()))
            .map(entry -> entry.router().name())
            .collect(Collectors.toSet());
    return entries.values().stream()
        .filter(entry -> isPresent(entry.id()) || !present.contains(entry.router().name()))
        .map(Entry::id)
        .filter(router -> !router.equals(self.id()))
        .filter(router -> nowNanos - unrouted.getOrDefault(router, nowNanos) < GONE_AFTER.toNanos())
        .toList();
  }

  /**
   * The routers that a name in any letter case, or a loopback address, can mean. An unknown address
   * means the router that has it for its id.
   */
  public List<NodeId> resolve(String text) {
    Optional<Address> address = Address.tryParse(text);
    if (address.isEmpty()) {
      return matching(router -> router.name().equalsIgnoreCase(text));
    }
    NodeId id = new NodeId(address.get());
    List<NodeId> owners =
        entries.containsKey(id)
            ? List.of()
            : matching(router -> router.furtherAddresses().contains(id.address()));
    return owners.isEmpty() ? List.of(id) : owners;
  }

  private List<NodeId> matching(Predicate<RouterInfo> test) {
    List<NodeId> all =
        entries.values().stream()
            .map(Entry::router)
            .filter(test)
            .map(RouterInfo::id)
            .sorted()
            .toList();
    List<NodeId> present = all.stream().filter(this::isPresent).toList();
    return present.isEmpty() ? all : present;
  }

  private boolean isPresent(NodeId router) {
    return router.equals(self.id()) || routed.test(router);
  }

  /** A router's name, or else its address. */
  public String nameOf(NodeId router) {
    Entry entry = entries.get(router);
    return entry == null ? router.toString() : entry.router().name();
  }

  /** A router's loopback addresses, as far as they are known. */
  public List<Address> addressesOf(NodeId router) {
    Entry entry = entries.get(router);
    return entry == null ? List.of(router.address()) : entry.router().addresses();
  }

  /** What a member stands for if it names no prefix. */
  public List<Prefix> defaultPrefixes(NodeId router) {
    return addressesOf(router).stream().map(Prefix::host).toList();
  }
}
