package copse.core.api;

import copse.core.value.Bandwidth;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;

/**
 * Everything one router's kernel should hold for one group.
 *
 * @param rates the guarantee toward each neighbour on the structure. The group's packets are
 *     accepted from these neighbours, and from no other.
 * @param layers usually one; two while epochs overlap, where the later overrides the earlier; none
 *     while the structure is broken
 */
public record Reservation(NodeId self, SortedMap<NodeId, Bandwidth> rates, List<Steering> layers) {
  /**
   * Sends the traffic from any of {@code members} to each key of {@code nextHops} on to its value.
   */
  public record Steering(List<Member> members, Map<NodeId, NodeId> nextHops) {}

  /** The packets from one prefix to another of the same family. */
  public record Flow(Prefix source, Prefix destination) {}

  /**
   * Where a flow goes. Only a {@code local} one may start on this router or on a site's interface.
   */
  public record Forward(NodeId nextHop, boolean local) {}

  /** The layers, flattened. Quadratic in the members, so not worth keeping. */
  public Map<Flow, Forward> flows() {
    Map<Flow, Forward> flows = new LinkedHashMap<>();
    for (Steering layer : layers) {
      for (Member to : layer.members()) {
        NodeId nextHop = layer.nextHops().get(to.node());
        for (Member from : layer.members()) {
          if (nextHop != null && !from.node().equals(to.node())) {
            addFlows(from, to, new Forward(nextHop, from.node().equals(self)), flows);
          }
        }
      }
    }
    return flows;
  }

  private static void addFlows(Member from, Member to, Forward forward, Map<Flow, Forward> flows) {
    for (Prefix source : from.prefixes()) {
      for (Prefix destination : to.prefixes()) {
        if (source.sameFamily(destination)) {
          flows.put(new Flow(source, destination), forward);
        }
      }
    }
  }
}
