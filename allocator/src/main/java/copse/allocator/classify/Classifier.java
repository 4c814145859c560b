package copse.allocator.classify;

import copse.allocator.layout.DriftLog;
import copse.allocator.layout.Footprint;
import copse.allocator.layout.RoutingNumbers;
import copse.allocator.nftables.Key;
import copse.allocator.nftables.NftTables;
import copse.allocator.nftables.Span;
import copse.allocator.nftables.Value;
import copse.core.api.Reservation;
import copse.core.value.Prefix;
import copse.netlink.Bytes;
import copse.netlink.KernelException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** Keeps the nftables tables as the groups want them, and says what the kernel refused. */
public final class Classifier {
  private record Wanted(
      Footprint footprint, Set<Range> ranges, Set<Shape> shapes, long fingerprint) {}

  private final NftTables tables;
  private final Skeleton skeleton;
  private final Layers layers = new Layers();
  private final RangeMaps ranges;
  private final DriftLog repairs;

  private final Map<Integer, Wanted> wanted = new HashMap<>();
  private final Map<Shape, Integer> users = new HashMap<>();
  private Set<Integer> listening = Set.of();
  private Set<String> ports = Set.of();

  /** The owners whose elements are in an unknown state, and why. */
  private final Map<Integer, String> refused = new HashMap<>();

  public Classifier(NftTables tables, int agentPort, RoutingNumbers numbers, DriftLog repairs) {
    this.tables = tables;
    this.skeleton = new Skeleton(tables, new Ruleset(agentPort, numbers, true));
    this.ranges = new RangeMaps(tables, layers);

    this.repairs = repairs;
  }

  /** The limit that the reservation is past, if any. */
  public Optional<String> excess(Reservation reservation) {
    return reservation.layers().stream()
        .flatMap(layer -> SteeringLimits.excess(layer.members(), reservation.selector()).stream())
        .findFirst()
        .or(() -> SteeringLimits.excessOfLookups(lookupsWith(Needs.of(reservation))));
  }

  /** Takes the tables over, and changes only the elements that differ from these groups'. */
  public void start(
      Set<String> backbone,
      Collection<Footprint> restored,
      Map<Prefix, List<Span>> remnants,
      Inheritance inheritance)
      throws KernelException {
    ports = Set.copyOf(backbone);
    listening = inheritance.listening();
    ranges.narrow(remnants);
    restored.forEach(footprint -> want(footprint, inheritance::heightOf));
    rewrite();
  }

  /** Gives a class these elements, or none. Returns the problem, if any. */
  public Optional<String> set(int classId, @Nullable Footprint footprint) {
    Wanted before = wanted.get(classId);
    if (refused.containsKey(classId)
        || !Objects.equals(footprint, before == null ? null : before.footprint)) {
      Map<Key, Value> old = elements(classId);
      Map<Key, Value> fresh =
          footprint == null ? Map.of() : want(footprint, range -> Layers.GROUND);
      if (footprint == null) {
        wanted.remove(classId);
      }
      if (before != null) {
        release(before);
      }
      attempt(classId, () -> change(classId, before, old, fresh));
    }
    return Optional.ofNullable(refused.get(classId));
  }

  /** Steers to these destinations only within the spans given, and to all of any other. */
  public void narrow(Map<Prefix, List<Span>> remnants) {
    Set<Range> changed = ranges.narrow(remnants);
    if (!changed.isEmpty()) {
      attempt(Elements.ROUTER, () -> ranges.write(changed));
    }
  }

  /** Notes, for the next agent, the interfaces that this one told to take in all multicast. */
  public void listening(Set<Integer> devices) {
    if (!devices.equals(listening)) {
      changeRouter(() -> listening = Set.copyOf(devices));
    }
  }

  /** Says which interfaces are the backbone's. */
  public void ports(Set<String> backbone) {
    changeRouter(() -> ports = Set.copyOf(backbone));
  }

  private void changeRouter(Runnable change) {
    Map<Key, Value> before = elements(Elements.ROUTER);
    change.run();
    attempt(Elements.ROUTER, () -> tables.changeElements(before, elements(Elements.ROUTER)));
  }

  public boolean needsRetry() {
    return !refused.isEmpty();
  }

  /** Reads the tables whole, and puts right whatever differs. */
  public void reconcile() throws KernelException {
    if (skeleton.isIntact()) {
      skeleton.change(users.keySet());
      repairs.add(reconcileElements(), "the nftables elements of groups and ports");
    } else {
      rewrite();
      repairs.add(1, "the nftables rules");
    }
  }

  /** How the kernel differs from what the class wants. */
  public List<String> inspect(int classId) throws KernelException {
    List<String> differences = new ArrayList<>();
    Optional.ofNullable(refused.get(classId)).ifPresent(differences::add);
    if (!skeleton.isIntact()) {
      differences.add("the nftables table inet " + tables.name() + " is missing or was changed");
    }
    Wanted group = wanted.get(classId);
    int wrong = group == null ? 0 : ranges.missing(group.ranges);
    for (Map.Entry<Key, Value> element : elements(classId).entrySet()) {
      wrong += tables.holds(element.getKey(), element.getValue()) ? 0 : 1;
    }
    if (wrong > 0) {
      differences.add("the nftables table lacks " + wrong + " of the group's elements");
    }
    return differences;
  }

  private interface Change {
    void make() throws KernelException;
  }

  /** Tries the quick way, which trusts that the kernel holds what was last written. */
  private void attempt(int owner, Change quick) {
    if (!refused.containsKey(owner)) {
      try {
        quick.make();
        return;
      } catch (KernelException failure) {
        refused.put(owner, describe(failure));
      }
    }
    try {
      reconcile();
    } catch (KernelException failure) {
      refused.put(owner, describe(failure));
    }
  }

  private void change(
      int classId, @Nullable Wanted before, Map<Key, Value> old, Map<Key, Value> fresh)
      throws KernelException {
    Wanted after = wanted.get(classId);
    skeleton.extend(users.keySet());
    Set<Range> had = before == null ? Set.of() : before.ranges;
    Set<Range> has = after == null ? Set.of() : after.ranges;
    ranges.write(has.stream().filter(range -> !had.contains(range)).toList());
    tables.changeElements(old, fresh);
    ranges.write(had.stream().filter(range -> !has.contains(range)).toList());
    skeleton.change(users.keySet());
  }

  private void rewrite() throws KernelException {
    skeleton.prepare(users.keySet());
    reconcileElements();
    if (!skeleton.rewrite(users.keySet())) {
      reconcileElements();
    }
  }

  /** Returns the group's elements. */
  private Map<Key, Value> want(Footprint footprint, ToIntFunction<Range> wishedHeight) {
    Needs needs = Needs.of(footprint.reservation());
    needs.ranges().forEach(range -> layers.acquire(range, wishedHeight.applyAsInt(range)));
    GroupElements group = new GroupElements(footprint, layers);
    Set<Shape> shapes = new HashSet<>(needs.lookups(layers));
    shapes.addAll(group.copies());
    shapes.forEach(shape -> users.merge(shape, 1, Integer::sum));
    wanted.put(
        footprint.classId(),
        new Wanted(
            footprint, needs.ranges(), Set.copyOf(shapes), Elements.fingerprint(group.elements())));
    return group.elements();
  }

  private void release(Wanted group) {
    group.ranges.forEach(layers::release);
    group.shapes.forEach(
        shape -> users.computeIfPresent(shape, (same, count) -> count == 1 ? null : count - 1));
  }

  private int lookupsWith(Needs needs) {
    needs.ranges().forEach(range -> layers.acquire(range, Layers.GROUND));
    Set<Shape> all = new HashSet<>(needs.lookups(layers));
    needs.ranges().forEach(layers::release);
    users.keySet().stream().filter(Lookup.class::isInstance).forEach(all::add);
    return all.size();
  }

  /** Returns for how many owners it undid someone else's change. */
  private int reconcileElements() throws KernelException {
    Set<Integer> failedBefore = Set.copyOf(refused.keySet());
    int maps = ranges.reconcile();
    Elements held = Elements.of(tables, users.keySet());
    Map<Integer, Long> fingerprints = new HashMap<>();
    fingerprints.put(Elements.ROUTER, Elements.fingerprint(elements(Elements.ROUTER)));
    wanted.forEach((classId, group) -> fingerprints.put(classId, group.fingerprint));
    Map<Integer, Map<Key, Value>> found = held.differing(fingerprints);
    refused.clear();
    // Strays go first, as they may hold a wanted key. A group that had its keys comes before a
    // rival.
    List<Integer> owners = new ArrayList<>(found.keySet());
    owners.sort(
        Comparator.<Integer, Boolean>comparing(wanted::containsKey)
            .thenComparing(failedBefore::contains));
    int repaired = failedBefore.isEmpty() ? maps : 0;
    for (int owner : owners) {
      Map<Key, Value> before = found.getOrDefault(owner, Map.of());
      Map<Key, Value> after = elements(owner);
      try {
        tables.changeElements(before, after);
        repaired += failedBefore.contains(owner) || before.equals(after) ? 0 : 1;
      } catch (KernelException failure) {
        refused.put(owner, rival(owner, held.holders(after.keySet())).orElse(describe(failure)));
      }
    }
    return repaired;
  }

  private Optional<String> rival(int classId, Set<Integer> holders) {
    return holders.stream()
        .filter(holder -> holder != classId)
        .map(wanted::get)
        .filter(Objects::nonNull)
        .map(holder -> holder.footprint.group().name())
        .min(Comparator.naturalOrder())
        .map(name -> "group " + name + " already steers some of the same traffic");
  }

  private Map<Key, Value> elements(int owner) {
    Wanted group = wanted.get(owner);
    if (group != null) {
      return new GroupElements(group.footprint, layers).elements();
    }
    Map<Key, Value> elements = new HashMap<>();
    if (owner == Elements.ROUTER) {
      ports.forEach(
          name -> elements.put(new Key(Sets.PORTS, Bytes.interfaceName(name)), Value.NONE));
      listening.forEach(
          device -> elements.put(new Key(Sets.LISTENING, Bytes.u32(device)), Value.NONE));
    }
    return elements;
  }

  private String describe(KernelException failure) {
    boolean mayLackDup =
        failure.isAnyOf(KernelException.ENOENT)
            && users.keySet().stream().anyMatch(Copy.class::isInstance);
    return "cannot change the nftables table: "
        + failure.getMessage()
        + (mayLackDup ? "; multicast needs the modules nft_dup_ipv4 and nft_dup_ipv6" : "");
  }
}
