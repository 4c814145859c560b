package copse.allocator.multicast;

import copse.allocator.rtnetlink.NetDevice;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Has sites' interfaces take in all multicast while a group needs it. A network card otherwise
 * passes on only what a program on the router has joined.
 */
public final class AllMulticast {
  private final Netlink socket;

  /** Those that did not do so before. */
  private final Set<Integer> changed = new HashSet<>();

  public AllMulticast(Netlink socket) {
    this.socket = socket;
  }

  public void adopt(Set<Integer> changedEarlier) {
    changed.addAll(changedEarlier);
  }

  /** Returns the interfaces that are now other than Copse found them. */
  public Set<Integer> on(Set<Integer> devices) throws KernelException {
    for (int device : devices) {
      if (device != NetDevice.LOOPBACK && NetDevice.takeAllMulticast(socket, device, true)) {
        changed.add(device);
      }
    }
    for (int device : List.copyOf(changed)) {
      if (!devices.contains(device)) {
        NetDevice.takeAllMulticast(socket, device, false);
        changed.remove(device);
      }
    }
    return Set.copyOf(changed);
  }
}
