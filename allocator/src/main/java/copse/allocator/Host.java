package copse.allocator;

import copse.allocator.nftables.Table;
import copse.allocator.rtnetlink.Device;
import copse.allocator.rtnetlink.PolicyRouting;
import copse.allocator.rtnetlink.Qdisc;
import copse.allocator.rtnetlink.TrafficControl;
import copse.core.value.Bandwidth;
import copse.netlink.Netlink;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** What can be asked of a host, or undone on it, without an agent. */
public final class Host {
  /**
   * A network interface.
   *
   * @param foreignQdisc the kind and handle of a qdisc that someone else configured on it
   */
  public record Interface(boolean up, Optional<Bandwidth> speed, Optional<String> foreignQdisc) {}

  private Host() {}

  /** Needs no privilege. */
  public static Optional<Interface> describe(String name) throws IOException {
    try (Netlink socket = new Netlink(Netlink.ROUTE)) {
      List<Qdisc> qdiscs = TrafficControl.qdiscs(socket);
      return Device.named(socket, name)
          .map(
              device ->
                  new Interface(
                      device.up(),
                      device.speed(),
                      Names.foreign(qdiscs, device.index()).map(Qdisc::toString)));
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
      Table table = new Table(netfilter, Names.TABLE);
      if (table.exists()) {
        table.begin().deleteTable().commit();
        removed.add("nftables table inet " + Names.TABLE);
      }
      PolicyRouting routing = new PolicyRouting(socket, Names.ROUTE_PROTOCOL);
      for (PolicyRouting.Entry entry : routing.read(Names.allTables())) {
        routing.delete(entry);
        removed.add(entry.toString());
      }
      for (Qdisc qdisc : TrafficControl.qdiscs(socket)) {
        if (Names.isOurs(qdisc)) {
          new TrafficControl(socket, qdisc.device(), Names.QDISC).deleteRoot();
          Device.numbered(socket, qdisc.device())
              .ifPresent(device -> removed.add("qdisc " + qdisc + " on " + device.name()));
        }
      }
    }
    return removed;
  }
}
