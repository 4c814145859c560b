package copse.allocator.nexthop;

import copse.allocator.layout.DriftLog;
import copse.allocator.layout.Gateways;
import copse.allocator.layout.InstalledGroup;
import copse.allocator.layout.KernelNames;
import copse.allocator.layout.RoutingNumbers;
import copse.allocator.rtnetlink.Family;
import copse.allocator.rtnetlink.NetDevice;
import copse.allocator.rtnetlink.PolicyRouting;
import copse.allocator.rtnetlink.PolicyRouting.DefaultRoute;
import copse.allocator.rtnetlink.PolicyRouting.Entry;
import copse.allocator.rtnetlink.PolicyRouting.Item;
import copse.allocator.rtnetlink.PolicyRouting.MarkRule;
import copse.allocator.rtnetlink.PolicyRouting.PrefixRule;
import copse.allocator.rtnetlink.PolicyRouting.UnusedNexthop;
import copse.core.value.Address;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.netlink.KernelException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Keeps a rule and a one-route table for each neighbour that a group uses. While the link is down
 * the table is empty, and the kernel goes on to the ordinary routes. When a link loses its carrier
 * the kernel empties the table itself, since each route has a nexthop object.
 */
public final class NextHops {
  /** For so long after a neighbour is lost, routes may be missing because of it. */
  private static final Duration CONVERGENCE = Duration.ofSeconds(10);

  private final PolicyRouting routing;
  private final RoutingNumbers numbers;
  private final Function<String, Optional<NetDevice>> devices;
  private final DriftLog repairs;

  private final Map<NodeId, Integer> slots = new HashMap<>();
  private final Map<NodeId, Integer> users = new HashMap<>();

  private final Map<NodeId, Gateways> ways = new HashMap<>();

  private final FallbackRules fallbacks;
  private final Set<NodeId> withdrawn = new HashSet<>();
  private final Map<Item, String> refused = new HashMap<>();
  private final Map<Family, Integer> rulePriorities = new EnumMap<>(Family.class);
  private Set<NodeId> listed = Set.of();
  private Set<NodeId> live = Set.of();
  private long convergedNanos = System.nanoTime();
  private boolean hasDefaultElsewhere;

  /** The rules and routes as last read or written. */
  private Set<Item> held = new HashSet<>();

  public NextHops(
      PolicyRouting routing,
      RoutingNumbers numbers,
      Function<String, Optional<NetDevice>> devices,
      DriftLog repairs) {
    this.routing = routing;
    this.numbers = numbers;
    this.devices = devices;
    this.repairs = repairs;
    fallbacks = new FallbackRules(numbers);
  }

  /** Takes over an earlier agent's slots, and learns the way to each neighbour from its routes. */
  public void adopt(Map<NodeId, Integer> earlierSlots, Map<Integer, String> portsByIndex)
      throws KernelException {
    held = routing.read(numbers.allTables());
    fallbacks.doubt(held);
    earlierSlots.forEach(
        (neighbour, slot) -> {
          slots.put(neighbour, slot);
          Optional<DefaultRoute> ipv4 = heldRoute(slot, Family.IPV4);
          Optional<DefaultRoute> ipv6 = heldRoute(slot, Family.IPV6);
          ipv4.or(() -> ipv6)
              .map(route -> portsByIndex.get(route.device()))
              .map(
                  port ->
                      new Gateways(
                          port,
                          ipv4.flatMap(DefaultRoute::gateway),
                          ipv6.flatMap(DefaultRoute::gateway)))
              .ifPresent(way -> ways.put(neighbour, way));
        });
  }

  /** Returns whether a neighbour in use is on another port than before. */
  public boolean list(Map<NodeId, Gateways> neighbours) {
    Map<NodeId, String> before = ports(users.keySet());
    withdrawn.addAll(listed);
    withdrawn.removeAll(neighbours.keySet());
    listed = neighbours.keySet();
    ways.putAll(neighbours);
    write();
    return !before.equals(ports(users.keySet()));
  }

  public boolean hasRoomFor(Set<NodeId> neighbours) {
    return slots.size()
            + neighbours.stream().filter(neighbour -> !slots.containsKey(neighbour)).count()
        <= KernelNames.LAST_SLOT;
  }

  /** Counts one more user of each, and returns their slots. */
  public Map<NodeId, Integer> acquire(Set<NodeId> neighbours) {
    Map<NodeId, Integer> acquired = new HashMap<>();
    for (NodeId neighbour : neighbours) {
      users.merge(neighbour, 1, Integer::sum);
      int slot = slots.containsKey(neighbour) ? slots.get(neighbour) : freeSlot();
      slots.put(neighbour, slot);
      acquired.put(neighbour, slot);
    }
    return Map.copyOf(acquired);
  }

  /** Counts one user less of each. */
  public void release(Set<NodeId> neighbours) {
    neighbours.forEach(
        neighbour ->
            users.computeIfPresent(neighbour, (same, count) -> count == 1 ? null : count - 1));
  }

  /** Says where a group's sites lie, for their {@link FallbackRules}. */
  public void fallBack(GroupId group, Optional<InstalledGroup> installed) {
    fallbacks.set(group, installed);
  }

  /**
   * Says what the main table means for the {@link FallbackRules}.
   *
   * @param barred the sites that no group may steer to
   */
  public void routes(Set<Prefix> barred, boolean defaultLeadsElsewhere) {
    fallbacks.bar(barred);
    hasDefaultElsewhere = defaultLeadsElsewhere;
  }

  public void rulePriority(Family family, int priority) {
    rulePriorities.put(family, priority);
  }

  /** The port of each of these neighbours whose port is known. */
  public Map<NodeId, String> ports(Set<NodeId> neighbours) {
    Map<NodeId, String> ports = new HashMap<>();
    for (NodeId neighbour : neighbours) {
      Gateways way = ways.get(neighbour);
      if (way != null) {
        ports.put(neighbour, way.port());
      }
    }
    return Map.copyOf(ports);
  }

  /** Writes what changed since the last time. */
  public void write() {
    Set<Entry> wanted = add();
    fallbacks.takeChanges(held).forEach(this::change);
    List<Item> stray = new ArrayList<>(held);
    stray.removeIf(entry -> entry instanceof PrefixRule || wanted.contains(entry));
    stray.forEach(entry -> change(entry, false));
  }

  /** Writes what is new for the neighbours, and returns all that is wanted for them. */
  public Set<Entry> add() {
    slots.keySet().retainAll(users.keySet());
    ways.keySet()
        .removeIf(neighbour -> !users.containsKey(neighbour) && !listed.contains(neighbour));
    withdrawn.retainAll(ways.keySet());
    refused.clear();
    Set<Entry> wanted = wanted();
    wanted.addAll(fallbacks.precedeDefault(isBesideAFailure() && hasDefaultElsewhere));
    for (Entry entry : wanted) {
      if (!held.contains(entry)) {
        change(entry, true);
      }
    }
    return wanted;
  }

  /** The last way known to each neighbour that is listed or in use. */
  public Map<NodeId, Gateways> ways() {
    return Collections.unmodifiableMap(ways);
  }

  public boolean isLive(NodeId neighbour) {
    return liveDevice(neighbour).isPresent();
  }

  /** Reads the rules and routes, and puts right whatever differs. */
  public void reconcile() throws KernelException {
    Set<Entry> lost = wanted();
    lost.addAll(fallbacks.wanted());
    lost.retainAll(held);
    held = routing.read(held(Entry.class).map(Entry::table).toList());
    fallbacks.doubt(held);
    lost.removeAll(held);
    write();
    lost.retainAll(held);
    lost.forEach(entry -> repairs.add(1, "the " + entry));
  }

  /** Why a family's packets cannot be steered to the neighbour, though its link is up. */
  public Optional<String> problem(NodeId neighbour, Family family) {
    if (liveDevice(neighbour).isEmpty()) {
      return Optional.empty();
    }
    List<Entry> entries = wanted(neighbour, family);
    if (entries.isEmpty()) {
      return Optional.of("the link to " + neighbour + " has no " + family + " next hop");
    }
    return refused.isEmpty()
        ? Optional.empty()
        : entries.stream().map(refused::get).filter(Objects::nonNull).findFirst();
  }

  /** How the kernel differs from what steering these families to the neighbour needs. */
  public List<String> inspect(NodeId neighbour, Set<Family> families) throws KernelException {
    if (liveDevice(neighbour).isEmpty()) {
      return List.of("the link to " + neighbour + " is down");
    }
    Set<Item> found =
        routing.read(List.of(numbers.table(Objects.requireNonNull(slots.get(neighbour)))));
    List<String> differences = new ArrayList<>();
    for (Family family : families) {
      problem(neighbour, family).ifPresent(differences::add);
      wanted(neighbour, family).stream()
          .filter(entry -> !found.contains(entry))
          .forEach(entry -> differences.add("the " + entry + " is missing"));
    }
    return differences;
  }

  private boolean isBesideAFailure() {
    Set<NodeId> before = live;
    live = ways.keySet().stream().filter(this::isLive).collect(Collectors.toSet());
    if (!live.containsAll(before)) {
      convergedNanos = System.nanoTime() + CONVERGENCE.toNanos();
    }
    return !live.containsAll(users.keySet()) || convergedNanos - System.nanoTime() > 0;
  }

  private Set<Entry> wanted() {
    Set<Entry> wanted = new LinkedHashSet<>();
    for (NodeId neighbour : users.keySet()) {
      for (Family family : Family.values()) {
        wanted.addAll(wanted(neighbour, family));
      }
    }
    return wanted;
  }

  private List<Entry> wanted(NodeId neighbour, Family family) {
    Optional<Address> gateway =
        Optional.ofNullable(ways.get(neighbour))
            .flatMap(way -> family == Family.IPV4 ? way.ipv4().or(way::ipv6) : way.ipv6());
    boolean isTunnel =
        Optional.ofNullable(ways.get(neighbour))
            .flatMap(way -> devices.apply(way.port()))
            .filter(device -> !device.hasNeighbourDiscovery())
            .isPresent();
    if (gateway.isEmpty() && !isTunnel) {
      return List.of();
    }
    int slot = Objects.requireNonNull(slots.get(neighbour));
    Entry rule =
        new MarkRule(
            family,
            numbers.table(slot),
            rulePriorities.getOrDefault(family, numbers.rulePriority()),
            numbers.mark(slot),
            RoutingNumbers.RULE_BITS);
    // Any neighbour's route will do to answer that a packet without one is not prohibited.
    Entry answer =
        new MarkRule(
            family, rule.table(), KernelNames.LAST_RESORT_PRIORITY, numbers.unroutedMark(), -1);
    return liveDevice(neighbour)
        .map(
            device ->
                List.of(
                    new DefaultRoute(family, rule.table(), device.index(), gateway), rule, answer))
        .orElse(List.of(rule, answer));
  }

  private Optional<NetDevice> liveDevice(NodeId neighbour) {
    return Optional.ofNullable(ways.get(neighbour))
        .filter(way -> !withdrawn.contains(neighbour))
        .flatMap(way -> devices.apply(way.port()))
        .filter(NetDevice::up);
  }

  private void change(Item item, boolean add) {
    try {
      if (add && item instanceof Entry entry) {
        routing.add(entry);
        if (entry instanceof DefaultRoute route) {
          forgetReplaced(route);
        }
        held.add(entry);
      } else {
        routing.delete(item);
        held.remove(item);
      }
    } catch (KernelException failure) {
      // The news that a link went down may still be on its way.
      if (!failure.isAnyOf(KernelException.ENETDOWN, KernelException.ENODEV)) {
        refused.put(
            item,
            "cannot " + (add ? "add" : "remove") + " the " + item + ": " + failure.getMessage());
      }
    }
  }

  /** Deleting a route that was replaced could hit its successor. Only its object is left over. */
  private void forgetReplaced(DefaultRoute route) {
    for (DefaultRoute former : held(DefaultRoute.class).filter(route::replaces).toList()) {
      held.remove(former);
      if (former.nexthop() != 0) {
        held.add(new UnusedNexthop(former.nexthop()));
      }
    }
    held.remove(new UnusedNexthop(route.nexthop()));
  }

  private <T extends Item> Stream<T> held(Class<T> kind) {
    return held.stream().filter(kind::isInstance).map(kind::cast);
  }

  /**
   * The slot's rule names its table, which the earlier agent's settings may have numbered
   * otherwise.
   */
  private Optional<DefaultRoute> heldRoute(int slot, Family family) {
    Set<Integer> tables =
        held(MarkRule.class)
            .filter(rule -> KernelNames.slotOf(rule.mark()) == slot)
            .map(Entry::table)
            .collect(Collectors.toSet());
    return held(DefaultRoute.class)
        .filter(route -> tables.contains(route.table()) && route.family() == family)
        .findFirst();
  }

  private int freeSlot() {
    BitSet taken = new BitSet();
    slots.values().forEach(taken::set);
    return taken.nextClearBit(1);
  }
}
