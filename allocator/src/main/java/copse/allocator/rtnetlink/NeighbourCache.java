package copse.allocator.rtnetlink;

import copse.core.value.Address;
import copse.netlink.Bytes;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.NetlinkRequest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/** What ARP and neighbour discovery have found. */
public record NeighbourCache(Netlink socket) {
  private static final int RTM_NEWNEIGH = 28;
  private static final int RTM_GETNEIGH = 30;
  private static final int HEADER_BYTES = 12;
  private static final int FLAGS_AT = 10;
  private static final int NDA_DST = 1;
  private static final int NDA_LLADDR = 2;
  private static final byte NTF_USE = 1;
  private static final int MAC_BYTES = 6;

  /** The Ethernet address of a neighbour, in hexadecimal. */
  public Optional<String> mac(int device, Address neighbour) throws KernelException {
    List<byte[]> found = new ArrayList<>();
    socket.query(
        request(RTM_GETNEIGH, 0, (byte) 0, device, neighbour),
        entry -> found.add(entry.after(HEADER_BYTES).attribute(NDA_LLADDR).bytes()),
        KernelException.ENOENT,
        KernelException.ENODEV);
    return found.stream()
        .filter(mac -> mac.length == MAC_BYTES)
        .map(HexFormat.of()::formatHex)
        .findFirst();
  }

  /** Has the kernel look for the neighbour, as a packet for it would. */
  public void solicit(int device, Address neighbour) throws KernelException {
    socket.change(
        request(RTM_NEWNEIGH, NetlinkRequest.CREATE, NTF_USE, device, neighbour),
        KernelException.ENODEV);
  }

  private static NetlinkRequest request(
      int type, int flags, byte entryFlags, int device, Address neighbour) {
    byte[] header =
        Bytes.struct(HEADER_BYTES)
            .put(Family.of(neighbour).number())
            .putInt(4, device)
            .put(FLAGS_AT, entryFlags)
            .array();
    return new NetlinkRequest(type, flags, header).bytes(NDA_DST, neighbour.bytes());
  }
}
