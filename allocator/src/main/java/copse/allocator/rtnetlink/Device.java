package copse.allocator.rtnetlink;

import copse.core.value.Bandwidth;
import copse.netlink.Bytes;
import copse.netlink.Fields;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.NetlinkRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * A network interface.
 *
 * @param up whether it is enabled and has a carrier
 * @param speed absent if the driver does not know it, as most do not while the link is down
 */
public record Device(String name, int index, boolean up, Optional<Bandwidth> speed) {
  private static final int RTM_GETLINK = 18;
  private static final int IFINFOMSG_BYTES = 16;
  private static final int IFLA_IFNAME = 3;
  private static final int IFF_UP_AND_LOWER_UP = 0x10001;
  private static final int ETHTOOL_GSET = 1;
  private static final int ETHTOOL_CMD_BYTES = 44;

  public static Optional<Device> named(Netlink socket, String name) throws KernelException {
    return query(
        socket,
        new NetlinkRequest(RTM_GETLINK, 0, new byte[IFINFOMSG_BYTES]).text(IFLA_IFNAME, name));
  }

  public static Optional<Device> numbered(Netlink socket, int index) throws KernelException {
    return query(
        socket,
        new NetlinkRequest(RTM_GETLINK, 0, Bytes.struct(IFINFOMSG_BYTES).putInt(4, index).array()));
  }

  private static Optional<Device> query(Netlink socket, NetlinkRequest request)
      throws KernelException {
    List<Device> found = new ArrayList<>();
    socket.query(
        request,
        link -> {
          boolean up = (link.u32(8) & IFF_UP_AND_LOWER_UP) == IFF_UP_AND_LOWER_UP;
          found.add(new Device(nameIn(link), link.u32(4), up, speed(socket, nameIn(link))));
        },
        KernelException.ENODEV);
    return found.stream().findFirst();
  }

  static String nameIn(Fields link) {
    return link.after(IFINFOMSG_BYTES).attribute(IFLA_IFNAME).text();
  }

  private static Optional<Bandwidth> speed(Netlink socket, String name) {
    return socket
        .ethtool(name, ETHTOOL_GSET, ETHTOOL_CMD_BYTES)
        .map(settings -> settings.u16(28) << 16 | settings.u16(12))
        .filter(megabits -> megabits > 0 && megabits != 0xffff)
        .map(megabits -> new Bandwidth(megabits * 1_000_000L));
  }
}
