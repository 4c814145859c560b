package copse.allocator;

import copse.allocator.nftables.Table;
import copse.core.value.Address;
import copse.core.value.NodeId;
import copse.netlink.KernelException;
import java.util.HashMap;
import java.util.Map;

/**
 * The numbers that an earlier agent gave out, from the comments in its table. Keeping them is what
 * lets a restart change nothing that packets pass through.
 *
 * @param classIds by {@link Footprint#label}
 */
record Inheritance(Map<String, Integer> classIds, Map<NodeId, Integer> slots) {
  static Inheritance read(Table table) throws KernelException {
    Map<String, Integer> classIds = new HashMap<>();
    Map<NodeId, Integer> slots = new HashMap<>();
    table.forEachElement(
        Ruleset.GROUPS,
        (key, value) -> {
          int classId = key.tail() ^ Names.QDISC;
          if (classId >= Names.FIRST_GROUP_CLASS && classId <= Names.CLASS_BITS) {
            classIds.put(value.comment(), classId);
          }
        });
    table.forEachElement(
        Ruleset.NEIGHBOURS,
        (key, value) -> {
          int slot = Names.slotOf(key.tail());
          if (slot >= 1 && slot <= Names.LAST_SLOT && !slots.containsValue(slot)) {
            Address.tryParse(value.comment())
                .ifPresent(address -> slots.put(new NodeId(address), slot));
          }
        });
    return new Inheritance(classIds, slots);
  }
}
