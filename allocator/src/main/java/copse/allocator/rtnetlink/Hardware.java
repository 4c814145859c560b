package copse.allocator.rtnetlink;

import copse.core.value.Bandwidth;
import copse.netlink.Netlink;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Whether an interface has a wire of its own, and how fast that is. */
final class Hardware {
  private static final int ETHTOOL_GSET = 1;
  private static final int ETHTOOL_CMD_BYTES = 44;
  private static final int ETHTOOL_GDRVINFO = 3;
  private static final int ETHTOOL_DRVINFO_BYTES = 196;

  /** Most ports have no kind, but those of a switch chip or of InfiniBand do. */
  private static final Set<String> PORT_KINDS = Set.of("", "dsa", "ipoib");

  /** The cards of hypervisors and clouds, and functions that share a card. Xen's is {@code vif}. */
  private static final Set<String> VIRTUAL_DRIVERS =
      Set.of(
          "virtio_net",
          "vmxnet3",
          "hv_netvsc",
          "vif",
          "xen-netfront",
          "ena",
          "gve",
          "mana",
          "ibmveth",
          "ibmvnic",
          "iavf",
          "i40evf",
          "igbvf",
          "ixgbevf");

  private Hardware() {}

  /**
   * Whether the speed that it reports is made up.
   *
   * @param beneath a VLAN's or macvlan's port, or a bond's, where they are in this namespace
   */
  static boolean isVirtual(String kind, String driver, List<NetDevice> beneath) {
    return beneath.isEmpty()
        ? !PORT_KINDS.contains(kind) || VIRTUAL_DRIVERS.contains(driver)
        : beneath.stream().anyMatch(NetDevice::virtual);
  }

  static String driver(Netlink socket, String name) {
    return socket
        .ethtool(name, ETHTOOL_GDRVINFO, ETHTOOL_DRVINFO_BYTES)
        .map(info -> info.after(4).text())
        .orElse("");
  }

  static Optional<Bandwidth> speed(Netlink socket, String name) {
    return socket
        .ethtool(name, ETHTOOL_GSET, ETHTOOL_CMD_BYTES)
        .map(settings -> settings.u16(28) << 16 | settings.u16(12))
        .filter(megabits -> megabits > 0 && megabits != 0xffff)
        .map(megabits -> new Bandwidth(megabits * 1_000_000L));
  }
}
