package copse.allocator.classify;

import copse.allocator.layout.KernelNames;
import copse.allocator.nftables.Key;
import copse.allocator.nftables.NftTables;
import copse.allocator.nftables.SetType;
import copse.allocator.nftables.SetType.Part;
import copse.allocator.nftables.Value;
import copse.netlink.KernelException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;

/**
 * Compares the hashed sets with what their owners want. Each element names one of its owner's
 * classes. They are too many to keep in memory, so a sum of fingerprints tells whose elements
 * differ.
 */
record Elements(NftTables tables, List<SetType> sets, Map<Integer, Integer> groupsOfSenders) {
  /** The owner of the elements that belong to no group. */
  static final int ROUTER = 0;

  static Elements of(NftTables tables, Set<Shape> shapes) throws KernelException {
    Map<Integer, Integer> groups = new HashMap<>();
    tables.forEachElement(
        Sets.SENDER_CLASSES,
        (key, value) ->
            groups.put(
                key.parts().getInt() & KernelNames.CLASS_BITS,
                key.tail() & KernelNames.GROUP_BITS));
    return new Elements(
        tables,
        Ruleset.sets(shapes).stream().filter(set -> set.kind() == SetType.Kind.HASHED).toList(),
        groups);
  }

  /** The owners whose elements in the kernel have another fingerprint, and those elements. */
  Map<Integer, Map<Key, Value>> differing(Map<Integer, Long> fingerprints) throws KernelException {
    Map<Integer, Long> unexplained = new HashMap<>(fingerprints);
    forEach(
        (key, value) -> unexplained.merge(owner(key, value), -fingerprint(key, value), Long::sum));
    unexplained.values().removeIf(rest -> rest == 0);
    Map<Integer, Map<Key, Value>> found = new HashMap<>();
    unexplained.keySet().forEach(owner -> found.put(owner, new LinkedHashMap<>()));
    if (!found.isEmpty()) {
      forEach(
          (key, value) ->
              Optional.ofNullable(found.get(owner(key, value)))
                  .ifPresent(own -> own.put(key, value)));
    }
    return found;
  }

  /** Who holds these keys in the kernel. */
  Set<Integer> holders(Set<Key> keys) throws KernelException {
    Set<Integer> holders = new HashSet<>();
    forEach(
        (key, value) -> {
          if (keys.contains(key)) {
            holders.add(owner(key, value));
          }
        });
    return holders;
  }

  static long fingerprint(Map<Key, Value> elements) {
    long sum = 0;
    for (Map.Entry<Key, Value> element : elements.entrySet()) {
      sum += fingerprint(element.getKey(), element.getValue());
    }
    return sum;
  }

  /** Mixed, so that swapping the values of two keys changes the sum. */
  private static long fingerprint(Key key, Value value) {
    long mixed = (key.digest() + 31L * value.hashCode()) * 0x9e3779b97f4a7c15L;
    return (mixed ^ (mixed >>> 31)) * 0xbf58476d1ce4e5b9L;
  }

  /**
   * An element has a class or a ticket as its value or at the end of its key, if it is a group's.
   */
  private int owner(Key key, Value value) {
    List<Part> parts = key.set().key();
    if (parts.get(parts.size() - 1) == Part.CLASS_ID) {
      return groupOf(key.tail());
    }
    return key.set().data().isEmpty() ? ROUTER : groupOf(value.number());
  }

  private int groupOf(int ticket) {
    return groupsOfSenders.getOrDefault(
        ticket & KernelNames.CLASS_BITS, ticket & KernelNames.GROUP_BITS);
  }

  private void forEach(BiConsumer<Key, Value> action) throws KernelException {
    for (SetType set : sets) {
      tables.forEachElement(set, action);
    }
  }
}
