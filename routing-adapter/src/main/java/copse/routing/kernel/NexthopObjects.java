package copse.routing.kernel;

import copse.core.value.Address;
import copse.netlink.Fields;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.NetlinkRequest;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** The kernel's nexthop objects, which a route may name instead of listing its next hops. */
final class NexthopObjects {
  private static final int RTM_GETNEXTHOP = 106;
  private static final int HEADER_BYTES = 8;
  private static final int FLAGS_AT = 4;
  private static final int NHA_ID = 1;
  private static final int NHA_GROUP = 2;
  private static final int NHA_OIF = 5;
  private static final int NHA_GATEWAY = 6;
  private static final int GROUP_ENTRY_BYTES = 8;

  private final Map<Integer, Hop> singles = new HashMap<>();
  private final Map<Integer, List<Integer>> groups = new HashMap<>();

  void load(Netlink socket) throws KernelException {
    socket.query(
        new NetlinkRequest(RTM_GETNEXTHOP, NetlinkRequest.DUMP, new byte[HEADER_BYTES]), this::add);
  }

  private void add(Fields message) {
    Fields attributes = message.after(HEADER_BYTES);
    int id = attributes.attribute(NHA_ID).u32(0);
    attributes.find(NHA_GROUP).ifPresent(group -> groups.put(id, members(group)));
    if (Hop.works(message.u32(FLAGS_AT))) {
      Optional<Address> gateway = attributes.find(NHA_GATEWAY).map(Fields::bytes).map(Address::of);
      attributes.find(NHA_OIF).ifPresent(oif -> singles.put(id, new Hop(oif.u32(0), gateway)));
    }
  }

  private static List<Integer> members(Fields group) {
    return IntStream.range(0, group.length() / GROUP_ENTRY_BYTES)
        .mapToObj(index -> group.u32(index * GROUP_ENTRY_BYTES))
        .toList();
  }

  /** The working next hops of an object or group. */
  List<Hop> hops(int id) {
    return groups.getOrDefault(id, List.of(id)).stream()
        .filter(singles::containsKey)
        .map(singles::get)
        .toList();
  }
}
