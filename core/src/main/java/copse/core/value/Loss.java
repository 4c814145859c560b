package copse.core.value;

import java.util.Optional;

/**
 * How many of a group's packets are proven to have been lost in one place. What its queues dropped
 * is not among them.
 *
 * @param neighbour the far end of the link that lost them, or absent if the router's firewall did
 */
public record Loss(NodeId router, Optional<NodeId> neighbour, long packets) {
  public boolean isAt(Loss other) {
    return router.equals(other.router) && neighbour.equals(other.neighbour);
  }
}
