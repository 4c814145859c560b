package copse.routing.kernel;

import copse.core.value.Address;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.Refusal;
import copse.netlink.Bytes;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.NetlinkRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Single look-ups in the kernel's forwarding table. It answers them without a lock, so they never
 * wait.
 */
public final class ForwardingTable {
  private static final int RTM_GETLINK = 18;
  private static final int LINK_HEADER_BYTES = 16;
  private static final int IFLA_IFNAME = 3;

  private ForwardingTable() {}

  /** What the kernel shows of why {@code self} has no distance to an address. */
  public static Refusal.Unreachable explain(NodeId self, NodeId to) {
    Optional<RouteMessage> match = match(to.address());
    Optional<Prefix> covering =
        match
            .filter(RouteMessage::isUnicast)
            .map(
                route ->
                    new Prefix(to.address().masked(route.prefixLength()), route.prefixLength()));
    Optional<String> cause = Optional.empty();
    if (match.filter(RouteMessage::isLocal).isPresent()) {
      cause =
          Optional.of(
              "that router has the address, but not as its agent's; an anycast or interface address cannot stand for a member, so name the router");
    } else if (covering.filter(Prefix::isHost).isPresent()) {
      cause =
          Optional.of(
              "its route is from "
                  + new RouteOrigin(match.orElseThrow().protocol())
                  + ", which has given Copse no distance to it; if that lasts, run copse doctor there, and see that an agent has the address");
    }
    return new Refusal.Unreachable(self, to, covering, cause);
  }

  /**
   * The interface by which an address is reached without a gateway. It may wait for the kernel's
   * lock.
   */
  public static Optional<String> deviceOnLink(Address address) {
    Optional<Hop> hop =
        match(address).filter(RouteMessage::isUnicast).stream()
            .flatMap(route -> route.hops().stream())
            .filter(way -> way.gateway().isEmpty())
            .findFirst();
    try (Netlink socket = new Netlink(Netlink.ROUTE)) {
      return hop.isPresent() ? deviceName(socket, hop.get().device()) : Optional.empty();
    } catch (KernelException unreadable) {
      return Optional.empty();
    }
  }

  /** Empty if the interface has gone. */
  static Optional<String> deviceName(Netlink socket, int index) throws KernelException {
    List<String> names = new ArrayList<>(1);
    socket.query(
        new NetlinkRequest(
            RTM_GETLINK, 0, Bytes.struct(LINK_HEADER_BYTES).putInt(4, index).array()),
        link -> names.add(link.after(LINK_HEADER_BYTES).attribute(IFLA_IFNAME).text()),
        KernelException.ENODEV);
    return names.stream().findFirst();
  }

  private static Optional<RouteMessage> match(Address address) {
    List<RouteMessage> matches = new ArrayList<>(1);
    try (Netlink socket = new Netlink(Netlink.ROUTE)) {
      socket.query(RouteMessage.matchRequest(address), body -> matches.add(new RouteMessage(body)));
    } catch (KernelException unreachable) {
      return Optional.empty();
    }
    return matches.stream().findFirst();
  }
}
