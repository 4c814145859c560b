package copse.allocator.queue;

import copse.allocator.layout.KernelNames;
import copse.allocator.rtnetlink.NetDevice;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Keeps the 802.1p priority of control traffic. A VLAN takes it from the packet's priority, which
 * Copse replaces with the control class, so the class is mapped as the daemons' own priority is.
 */
public final class VlanPriorities {
  private static final int CONTROL = KernelNames.QDISC | KernelNames.CONTROL_CLASS;

  /** Routing daemons give their sockets one of these. */
  private static final int TC_PRIO_CONTROL = 7;

  private static final int TC_PRIO_INTERACTIVE = 6;

  private VlanPriorities() {}

  /** Maps the control class on the interface and on every VLAN below it. */
  static void follow(Netlink socket, NetDevice port) throws KernelException {
    for (NetDevice device : port.stack()) {
      Map<Integer, Integer> tags = device.egressPriorities();
      int tag =
          Math.max(
              tags.getOrDefault(TC_PRIO_CONTROL, 0), tags.getOrDefault(TC_PRIO_INTERACTIVE, 0));
      if (tag != tags.getOrDefault(CONTROL, 0)) {
        device.mapPriority(socket, CONTROL, tag);
      }
    }
  }

  /** Returns the names of the VLANs that had the mapping. */
  public static List<String> removeAll(Netlink socket) throws KernelException {
    List<String> names = new ArrayList<>();
    for (NetDevice vlan : NetDevice.vlans(socket)) {
      if (vlan.egressPriorities().containsKey(CONTROL)) {
        vlan.mapPriority(socket, CONTROL, 0);
        names.add(vlan.name());
      }
    }
    return names;
  }
}
