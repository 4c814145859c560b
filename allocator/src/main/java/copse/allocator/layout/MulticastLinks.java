package copse.allocator.layout;

import copse.allocator.rtnetlink.Family;
import copse.core.value.Address;
import copse.core.value.Interest;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Where a group's multicast comes from and goes to. Copies are not routed, so the rules that make
 * them need all of this.
 *
 * @param neighbours those whose interface exists
 * @param sites the interfaces that lead to this router's member
 * @param barred the ranges that the router may not forward, each with the firewall's chain that is
 *     why
 * @param routed the addresses of its ranges that the kernel's own multicast routes carry
 */
public record MulticastLinks(
    Map<NodeId, Adjacency> neighbours,
    Map<Family, List<Site>> sites,
    Map<Prefix, String> barred,
    Set<Address> routed) {
  public static final MulticastLinks NONE =
      new MulticastLinks(Map.of(), Map.of(), Map.of(), Set.of());

  /** Whether some of the group's multicast is not forwarded here. */
  public boolean withholdsAny() {
    return !barred.isEmpty() || !routed.isEmpty();
  }

  /**
   * The way to a neighbour.
   *
   * @param gateways each of its own family
   * @param shared whether other neighbours are on the same Ethernet segment
   * @param mac what tells its packets from theirs, in hexadecimal, if it is shared and known
   */
  public record Adjacency(
      int device, int mtu, Map<Family, Address> gateways, boolean shared, Optional<String> mac) {}

  /**
   * One LAN of the site.
   *
   * @param device the interface that copies leave by
   * @param ports all of the router's interfaces on the LAN
   * @param wanted what its hosts listen to
   * @param others the other member routers on it, each with its address there
   * @param isForwarder whether this router is the one of them that delivers
   */
  public record Site(
      int device,
      int mtu,
      Set<Integer> ports,
      Interest wanted,
      Map<NodeId, Address> others,
      boolean isForwarder) {}
}
