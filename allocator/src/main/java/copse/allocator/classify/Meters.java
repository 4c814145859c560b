package copse.allocator.classify;

import copse.allocator.layout.KernelNames;
import copse.allocator.nftables.Counter;
import copse.allocator.nftables.Key;
import copse.allocator.nftables.NftTables;
import copse.allocator.nftables.SetType;
import copse.allocator.nftables.Value;
import copse.netlink.Bytes;
import copse.netlink.KernelException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;

/** Reads what the rules have counted for each group. */
public final class Meters {
  private final NftTables tables;
  private final Map<SetType, Map<Integer, Counter>> lastRead = new HashMap<>();

  public Meters(NftTables tables) {
    this.tables = tables;
  }

  /** What this router's member has sent since the last call, by class. */
  public Map<Integer, Counter> newlySent() throws KernelException {
    return growth(Sets.SENT);
  }

  /** The multicast whose TTL has run out since the last call, by class. */
  public Map<Integer, Counter> newlyExpired() throws KernelException {
    return growth(Sets.EXPIRED);
  }

  /** The marks of the class's packets that were lately left to the operator's policy. */
  public Set<Integer> withheldMarks(int classId) throws KernelException {
    return noted(Sets.WITHHELD, classId);
  }

  /** The interfaces on which its member's addresses have lately come in against their route. */
  public Set<Integer> forgedInputs(int classId) throws KernelException {
    return noted(Sets.FORGED, classId);
  }

  private Set<Integer> noted(SetType set, int classId) throws KernelException {
    Set<Integer> values = new TreeSet<>();
    tables.forEachElement(
        set,
        (key, value) -> {
          if (key.tail() == (KernelNames.QDISC | classId)) {
            values.add(key.parts().getInt());
          }
        });
    return values;
  }

  /** Deletes a class's counters, so that the next group to have it begins at 0. */
  public void forget(int classId) throws KernelException {
    for (SetType set : List.of(Sets.SENT, Sets.EXPIRED)) {
      Key key = new Key(set, Bytes.u32(KernelNames.QDISC | classId));
      if (tables.holds(key, Value.NONE)) {
        tables.batch().changeElements(Map.of(key, Value.NONE), Map.of()).commit();
      }
      lastRead.getOrDefault(set, new HashMap<>()).remove(KernelNames.QDISC | classId);
    }
    for (SetType set : List.of(Sets.WITHHELD, Sets.FORGED)) {
      Map<Key, Value> notes = new HashMap<>();
      for (int value : noted(set, classId)) {
        byte[] key = Bytes.concat(Bytes.u32(value), Bytes.u32(KernelNames.QDISC | classId));
        notes.put(new Key(set, key), Value.NONE);
      }
      try {
        tables.batch().changeElements(notes, Map.of()).commit();
      } catch (KernelException failure) {
        if (!failure.isAnyOf(KernelException.ENOENT)) { // A note may have just run out.
          throw failure;
        }
      }
    }
  }

  private Map<Integer, Counter> growth(SetType set) throws KernelException {
    Map<Integer, Counter> now = tables.counters(set);
    Map<Integer, Counter> before = Objects.requireNonNullElse(lastRead.put(set, now), Map.of());
    Map<Integer, Counter> growth = new HashMap<>();
    now.forEach(
        (key, counter) ->
            growth.put(
                key & KernelNames.GROUP_BITS,
                counter.since(before.getOrDefault(key, Counter.ZERO))));
    return growth;
  }
}
