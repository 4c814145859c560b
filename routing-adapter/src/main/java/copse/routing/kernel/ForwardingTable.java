package copse.routing.kernel;

import copse.core.value.Address;
import copse.core.value.Prefix;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Single look-ups in the kernel's forwarding table. */
public final class ForwardingTable {
  private ForwardingTable() {}

  /** The prefix of the route that a packet to an address would take, if it would leave at all. */
  public static Optional<Prefix> match(Address address) {
    List<Prefix> matches = new ArrayList<>(1);
    try (Netlink socket = new Netlink(Netlink.ROUTE)) {
      socket.query(
          RouteMessage.matchRequest(address),
          body -> {
            RouteMessage route = new RouteMessage(body);
            if (route.isUnicast()) {
              matches.add(new Prefix(address.masked(route.prefixLength()), route.prefixLength()));
            }
          });
    } catch (KernelException unreachable) {
      return Optional.empty();
    }
    return matches.stream().findFirst();
  }
}
