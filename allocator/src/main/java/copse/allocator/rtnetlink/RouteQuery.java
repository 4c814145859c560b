package copse.allocator.rtnetlink;

import copse.core.value.Address;
import copse.netlink.Bytes;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.NetlinkRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Asks the kernel how it would route a packet, through all rules and checks.
 *
 * @param input the interface that the packet comes in on, or 0 if the router sends it
 */
public record RouteQuery(Address source, Address destination, int input, int mark) {
  private static final int RTA_DST = 1;
  private static final int RTA_SRC = 2;
  private static final int RTA_IIF = 3;
  private static final int RTA_TABLE = 15;
  private static final int RTA_MARK = 16;
  private static final int RTM_F_LOOKUP_TABLE = 0x1000;

  /** The table whose route it would take; empty if it would be dropped. */
  public Optional<Integer> table(Netlink socket) {
    byte length = (byte) source.bits();
    byte[] header =
        Bytes.struct(MainRoute.HEADER_BYTES)
            .put(Family.of(source).number())
            .put(length)
            .put(length)
            .putInt(8, source.isV4() ? RTM_F_LOOKUP_TABLE : 0)
            .array();
    NetlinkRequest request =
        new NetlinkRequest(MainRoute.RTM_GETROUTE, 0, header)
            .bytes(RTA_DST, destination.bytes())
            .bytes(RTA_SRC, source.bytes())
            .u32(RTA_IIF, input)
            .u32(RTA_MARK, mark);
    List<Integer> tables = new ArrayList<>();
    try {
      socket.query(
          request,
          route -> tables.add(route.after(MainRoute.HEADER_BYTES).attribute(RTA_TABLE).u32(0)));
    } catch (KernelException dropped) {
      return Optional.empty();
    }
    return tables.stream().findFirst();
  }
}
