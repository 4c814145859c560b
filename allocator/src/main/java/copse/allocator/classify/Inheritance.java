package copse.allocator.classify;

import copse.allocator.layout.KernelNames;
import copse.allocator.nftables.NftTable;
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
public record Inheritance(Map<String, Integer> classIds, Map<NodeId, Integer> slots) {
  public static Inheritance read(NftTable table) throws KernelException {
    Map<String, Integer> classIds = new HashMap<>();
    Map<NodeId, Integer> slots = new HashMap<>();
    table.forEachElement(
        Ruleset.GROUPS,
        (key, value) -> {
          int classId = key.tail() ^ KernelNames.QDISC;
          if (classId >= KernelNames.FIRST_GROUP_CLASS && classId <= KernelNames.CLASS_BITS) {
            classIds.put(value.comment(), classId);
          }
        });
    table.forEachElement(
        Ruleset.NEIGHBOURS,
        (key, value) -> {
          int slot = KernelNames.slotOf(key.tail());
          if (slot >= 1 && slot <= KernelNames.LAST_SLOT && !slots.containsValue(slot)) {
            Address.tryParse(value.comment())
                .ifPresent(address -> slots.put(new NodeId(address), slot));
          }
        });
    return new Inheritance(classIds, slots);
  }
}
