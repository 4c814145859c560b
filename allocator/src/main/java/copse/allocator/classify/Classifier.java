package copse.allocator.classify;

import copse.allocator.layout.DriftLog;
import copse.allocator.layout.Footprint;
import copse.allocator.layout.KernelNames;
import copse.allocator.nftables.Key;
import copse.allocator.nftables.NftTable;
import copse.allocator.nftables.SetType;
import copse.allocator.nftables.Value;
import copse.core.api.Reservation;
import copse.netlink.Bytes;
import copse.netlink.KernelException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the elements of the nftables table as wanted. Each element names its owner's class. They
 * are too many to keep in memory, so a group's are computed when needed, and a fingerprint of them
 * tells whether the kernel has them.
 */
public final class Classifier {
  /** The owner of the elements that belong to no group. */
  private static final int ROUTER = 0;

  private record Wanted(Footprint footprint, Set<Lengths> lengths, long fingerprint) {}

  private final NftTable table;
  private final Skeleton skeleton;
  private final DriftLog repairs;
  private final Map<Key, Value> ports = new HashMap<>();
  private final Map<Integer, Wanted> wanted = new HashMap<>();
  private final Map<Lengths, Integer> users = new HashMap<>();

  /** The owners whose elements are in an unknown state, and why. */
  private final Map<Integer, String> refused = new HashMap<>();

  public Classifier(NftTable table, int agentPort, Collection<String> portNames, DriftLog repairs) {
    this.table = table;
    this.skeleton = new Skeleton(table, new Ruleset(agentPort, true));
    this.repairs = repairs;
    portNames.forEach(
        name -> ports.put(new Key(Ruleset.PORTS, Bytes.interfaceName(name)), Value.NONE));
  }

  /** The limit that the reservation is past, if any. */
  public Optional<String> excess(Reservation reservation) {
    long added = Lengths.of(reservation).stream().filter(each -> !users.containsKey(each)).count();
    return reservation.layers().stream()
        .flatMap(layer -> SteeringLimits.excess(layer.members()).stream())
        .findFirst()
        .or(() -> SteeringLimits.excessOfLengths("the router's groups", users.size() + added));
  }

  /** Takes the table over, and changes only the elements that differ from these groups'. */
  public void start(Collection<Footprint> restored) throws KernelException {
    restored.forEach(
        footprint -> want(footprint.classId(), footprint, GroupElements.of(footprint)));
    skeleton.rewrite(users.keySet());
    reconcileElements();
  }

  /** Gives a class these elements, or none. Returns the problem, if any. */
  public Optional<String> set(int classId, @Nullable Footprint footprint) {
    Wanted before = wanted.get(classId);
    if (!refused.containsKey(classId)
        && Objects.equals(footprint, before == null ? null : before.footprint)) {
      return Optional.empty();
    }
    try {
      if (!change(classId, footprint)) {
        reconcile();
      }
    } catch (KernelException failure) {
      refused.put(classId, describe(failure));
    }
    return Optional.ofNullable(refused.get(classId));
  }

  public boolean needsRetry() {
    return !refused.isEmpty();
  }

  /** Reads the whole table, and puts right whatever differs. */
  public void reconcile() throws KernelException {
    if (skeleton.isIntact()) {
      skeleton.change(users.keySet());
    } else {
      skeleton.rewrite(users.keySet());
      repairs.add(1, "the nftables rules");
    }
    repairs.add(reconcileElements(), "the nftables elements of groups and ports");
  }

  /** How the kernel differs from what the class wants. */
  public List<String> inspect(int classId) throws KernelException {
    List<String> differences = new ArrayList<>();
    Optional.ofNullable(refused.get(classId)).ifPresent(differences::add);
    if (!skeleton.isIntact()) {
      differences.add("the nftables table inet " + table.name() + " is missing or was changed");
    }
    int wrong = 0;
    for (Map.Entry<Key, Value> element : elements(classId).entrySet()) {
      wrong += table.holds(element.getKey(), element.getValue()) ? 0 : 1;
    }
    if (wrong > 0) {
      differences.add("the nftables table lacks " + wrong + " of the group's elements");
    }
    return differences;
  }

  /** The quick way, which trusts that the kernel holds what was last written. */
  private boolean change(int classId, @Nullable Footprint footprint) {
    Map<Key, Value> before = elements(classId);
    Map<Key, Value> after = footprint == null ? Map.of() : GroupElements.of(footprint);
    want(classId, footprint, after);
    if (refused.containsKey(classId)) {
      return false;
    }
    try {
      skeleton.extend(users.keySet());
      table.changeElements(before, after);
      skeleton.change(users.keySet());
      return true;
    } catch (KernelException failure) {
      refused.put(classId, describe(failure));
      return false;
    }
  }

  private void want(int classId, @Nullable Footprint footprint, Map<Key, Value> elements) {
    Wanted before = wanted.remove(classId);
    if (before != null) {
      before.lengths.forEach(
          each -> users.computeIfPresent(each, (same, count) -> count == 1 ? null : count - 1));
    }
    if (footprint != null) {
      Set<Lengths> lengths = Lengths.of(footprint.reservation());
      lengths.forEach(each -> users.merge(each, 1, Integer::sum));
      wanted.put(classId, new Wanted(footprint, lengths, fingerprint(elements)));
    }
  }

  /** Returns for how many owners it undid someone else's change. */
  private int reconcileElements() throws KernelException {
    Map<Integer, Long> unexplained = new HashMap<>(Map.of(ROUTER, fingerprint(ports)));
    wanted.forEach((classId, group) -> unexplained.put(classId, group.fingerprint));
    for (SetType set : skeleton.sets()) {
      table.forEachElement(
          set,
          (key, value) ->
              unexplained.merge(owner(key, value), -fingerprint(key, value), Long::sum));
    }
    unexplained.values().removeIf(rest -> rest == 0);
    Map<Integer, Map<Key, Value>> found =
        unexplained.isEmpty() ? Map.of() : read(unexplained.keySet());
    Set<Integer> failedBefore = Set.copyOf(refused.keySet());
    refused.clear();
    // Strays go first, as they may hold a wanted key. A group that had its keys comes before a
    // rival.
    List<Integer> owners = new ArrayList<>(unexplained.keySet());
    owners.sort(
        Comparator.<Integer, Boolean>comparing(wanted::containsKey)
            .thenComparing(failedBefore::contains));
    int repaired = 0;
    for (int owner : owners) {
      Map<Key, Value> before = found.getOrDefault(owner, Map.of());
      Map<Key, Value> after = elements(owner);
      try {
        table.changeElements(before, after);
        repaired += failedBefore.contains(owner) || before.equals(after) ? 0 : 1;
      } catch (KernelException failure) {
        refused.put(owner, rival(owner, after).orElse(describe(failure)));
      }
    }
    return repaired;
  }

  private Optional<String> rival(int classId, Map<Key, Value> elements) throws KernelException {
    SortedSet<String> names = new TreeSet<>();
    for (SetType set : skeleton.sets()) {
      table.forEachElement(
          set,
          (key, value) -> {
            Wanted holder = wanted.get(owner(key, value));
            if (holder != null
                && holder.footprint.classId() != classId
                && elements.containsKey(key)) {
              names.add(holder.footprint.group().name());
            }
          });
    }
    return names.stream()
        .findFirst()
        .map(name -> "group " + name + " already steers some of the same traffic");
  }

  private Map<Integer, Map<Key, Value>> read(Set<Integer> owners) throws KernelException {
    Map<Integer, Map<Key, Value>> found = new HashMap<>();
    for (SetType set : skeleton.sets()) {
      table.forEachElement(
          set,
          (key, value) -> {
            if (owners.contains(owner(key, value))) {
              found
                  .computeIfAbsent(owner(key, value), owner -> new LinkedHashMap<>())
                  .put(key, value);
            }
          });
    }
    return found;
  }

  private Map<Key, Value> elements(int owner) {
    Wanted group = wanted.get(owner);
    if (group != null) {
      return GroupElements.of(group.footprint);
    }
    return owner == ROUTER ? ports : Map.of();
  }

  private static int owner(Key key, Value value) {
    if (key.set().map()) {
      return value.data() & KernelNames.CLASS_BITS;
    }
    return key.set().equals(Ruleset.PORTS) ? ROUTER : key.tail() & KernelNames.CLASS_BITS;
  }

  private static long fingerprint(Map<Key, Value> elements) {
    long sum = 0;
    for (Map.Entry<Key, Value> element : elements.entrySet()) {
      sum += fingerprint(element.getKey(), element.getValue());
    }
    return sum;
  }

  /** Mixed, so that swapping the values of two keys changes the sum. */
  private static long fingerprint(Key key, Value value) {
    long mixed =
        (key.digest() + 31L * value.data() + value.comment().hashCode()) * 0x9e3779b97f4a7c15L;
    return (mixed ^ (mixed >>> 31)) * 0xbf58476d1ce4e5b9L;
  }

  private static String describe(KernelException failure) {
    return "cannot change the nftables table: " + failure.getMessage();
  }
}
