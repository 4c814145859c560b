package copse.allocator.layout;

import copse.allocator.rtnetlink.Family;
import copse.core.value.Address;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Where a group's multicast comes from and goes to. Copies are not routed, so the rules that make
 * them need all of this.
 *
 * @param neighbours those whose interface exists
 * @param sites the interfaces that lead to this router's member
 * @param barred the ranges that the router may not forward, each with the firewall's chain that is
 *     why
 */
public record MulticastLinks(
    Map<NodeId, Adjacency> neighbours,
    Map<Family, List<Integer>> sites,
    Map<Prefix, String> barred) {
  public static final MulticastLinks NONE = new MulticastLinks(Map.of(), Map.of(), Map.of());

  /**
   * The way to a neighbour.
   *
   * @param gateways each of its own family
   * @param shared whether other neighbours are on the same Ethernet segment
   * @param mac what tells its packets from theirs, in hexadecimal, if it is shared and known
   */
  public record Adjacency(
      int device, Map<Family, Address> gateways, boolean shared, Optional<String> mac) {}
}
