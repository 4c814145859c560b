package copse.allocator.layout;

import copse.core.value.Address;
import java.util.Optional;

/**
 * How packets reach a neighbour. A gateway need not lie in a subnet of the interface.
 *
 * @param port the name of a configured {@link PortSettings}
 * @param ipv4 the gateway for IPv4 packets, of either family; {@code ipv6} serves if it is absent
 * @param ipv6 the gateway for IPv6 packets, usually link-local
 */
public record Gateways(String port, Optional<Address> ipv4, Optional<Address> ipv6) {
  public Gateways {
    if (ipv6.filter(Address::isV4).isPresent()) {
      throw new IllegalArgumentException("IPv6 packets cannot use the gateway " + ipv6.get());
    }
  }
}
