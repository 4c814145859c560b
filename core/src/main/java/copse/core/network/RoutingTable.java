package copse.core.network;

import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Optional;

/** An immutable snapshot of one router's distances. Look-ups are quick and never block. */
public interface RoutingTable {
  /** The host route to another router. */
  Optional<Route> route(NodeId to);

  /** Why this table, which is that of {@code self}, has no route to a router. */
  default Refusal.Unreachable whyNoRoute(NodeId self, NodeId to) {
    return new Refusal.Unreachable(self, to, Optional.empty());
  }

  /** How routing tells others to go round this router, as in "has set IS-IS's overload bit". */
  default Optional<String> maintenance() {
    return Optional.empty();
  }

  /** Whether routing policy lets traffic cross this router between two of its neighbours. */
  default boolean allowsTransit(NodeId one, NodeId other) {
    return true;
  }

  /** Whether policy may hide a router that a neighbour has a route to, as BGP's does. */
  default boolean isFiltered() {
    return false;
  }
}
