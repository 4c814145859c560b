package copse.allocator;

import copse.allocator.classify.Inheritance;
import copse.allocator.layout.KernelNames;
import copse.allocator.layout.RoutingNumbers;
import copse.allocator.nftables.NftTables;
import copse.allocator.queue.VlanPriorities;
import copse.allocator.rtnetlink.NetDevice;
import copse.allocator.rtnetlink.PolicyRouting;
import copse.allocator.rtnetlink.Qdisc;
import copse.allocator.rtnetlink.TrafficControl;
import copse.netlink.Netlink;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** What can be asked of a host, or undone on it, without an agent. */
public final class KernelHost {
  /**
   * A network interface.
   *
   * @param foreignQdisc the kind and handle of a qdisc that someone else configured on it
   */
  public record Interface(NetDevice device, Optional<String> foreignQdisc) {}

  private KernelHost() {}

  /** Needs no privilege. */
  public static Optional<Interface> describe(String name) throws IOException {
    try (Netlink socket = new Netlink(Netlink.ROUTE)) {
      List<Qdisc> qdiscs = TrafficControl.qdiscs(socket);
      return NetDevice.named(socket, name)
          .map(
              device ->
                  new Interface(
                      device, KernelNames.foreign(qdiscs, device.index()).map(Qdisc::toString)));
    }
  }

  /**
   * The options that Copse needs and the kernel lacks: none, if its configuration is unreadable.
   */
  public static List<String> missingKernelOptions() {
    return KernelOptions.missing(
        List.of(
            Path.of("/proc/config.gz"),
            Path.of("/boot/config-" + System.getProperty("os.version"))));
  }

  /**
   * Removes everything of Copse's from the kernel. A running agent would put it back.
   *
   * @return a line for each thing removed
   */
  public static List<String> removeAll() throws IOException {
    List<String> removed = new ArrayList<>();
    try (Netlink netfilter = new Netlink(Netlink.NETFILTER);
        Netlink socket = new Netlink(Netlink.ROUTE)) {
      NftTables tables = new NftTables(netfilter, KernelNames.TABLE);
      for (int device : Inheritance.read(tables).listening()) {
        if (NetDevice.takeAllMulticast(socket, device, false)) {
          NetDevice.numbered(socket, device)
              .ifPresent(site -> removed.add("flag allmulticast on " + site.name()));
        }
      }
      for (String name : List.of(KernelNames.TABLE, KernelNames.PROBE_TABLE)) {
        new NftTables(netfilter, name)
            .delete()
            .forEach(family -> removed.add("nftables table " + family + " " + name));
      }
      PolicyRouting routing = new PolicyRouting(socket, KernelNames.ROUTE_PROTOCOL);
      for (PolicyRouting.Item item : routing.read(RoutingNumbers.DEFAULT.allTables())) {
        routing.delete(item);
        removed.add(item.toString());
      }
      for (Qdisc qdisc : TrafficControl.qdiscs(socket)) {
        if (KernelNames.isOurs(qdisc)) {
          new TrafficControl(socket, qdisc.device(), KernelNames.QDISC).deleteRoot();
          NetDevice.numbered(socket, qdisc.device())
              .ifPresent(device -> removed.add("qdisc " + qdisc + " on " + device.name()));
        }
      }
      VlanPriorities.removeAll(socket)
          .forEach(vlan -> removed.add("802.1p priority of control traffic on " + vlan));
    }
    return removed;
  }
}
