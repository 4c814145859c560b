package copse.core.network;

import copse.core.value.Bandwidth;
import copse.core.value.Distance;
import copse.core.value.NodeId;

/**
 * A link that works: at least one of its ends routes to the other straight over it. It outlives the
 * neighbour's agent, because the kernel there goes on forwarding.
 *
 * @param cost at least 1, and the same at both ends: the greater, where directions differ
 * @param symmetric whether both ends route over the link at the same cost
 * @param port the outgoing interface; neighbours on one port share its capacity
 * @param capacity what groups may reserve on the port in all
 * @param session 0 while the neighbour's agent is not connected, and a new number for each
 *     connection. Within one session messages arrive in order and none is lost.
 */
public record Adjacency(
    NodeId neighbour,
    Distance cost,
    boolean symmetric,
    String port,
    Bandwidth capacity,
    long session) {
  public boolean agentUp() {
    return session != 0;
  }
}
