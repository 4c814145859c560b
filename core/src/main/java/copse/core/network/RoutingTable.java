package copse.core.network;

import copse.core.value.NodeId;
import copse.core.value.Prefix;
import java.util.Optional;

/** An immutable snapshot of one router's distances. Look-ups are quick and never block. */
public interface RoutingTable {
  /** The host route to another router. */
  Optional<Route> route(NodeId to);

  /** The default or summary route that covers a router which has no host route. */
  default Optional<Prefix> summary(NodeId to) {
    return Optional.empty();
  }
}
