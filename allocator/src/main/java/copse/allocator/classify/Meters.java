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

  /** Deletes a class's counters, so that the next group to have it begins at 0. */
  public void forget(int classId) throws KernelException {
    for (SetType set : List.of(Sets.SENT, Sets.EXPIRED)) {
      Key key = new Key(set, Bytes.u32(KernelNames.QDISC | classId));
      if (tables.holds(key, Value.NONE)) {
        tables.batch().changeElements(Map.of(key, Value.NONE), Map.of()).commit();
      }
      lastRead.getOrDefault(set, new HashMap<>()).remove(KernelNames.QDISC | classId);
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
