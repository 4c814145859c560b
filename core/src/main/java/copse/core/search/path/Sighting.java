package copse.core.search.path;

import copse.core.value.Distance;
import copse.core.value.NodeId;

/**
 * One line of a routing table: {@code router} reaches {@code landmark} over the usable link {@code
 * via}, and it is {@code beyond} further from there.
 */
public record Sighting(NodeId router, Trail.Hop via, NodeId landmark, Distance beyond) {
  public Sighting {
    if (router.equals(via.to()) || via.cost().cost() == 0) {
      throw new IllegalArgumentException("a sighting's link joins two routers and has a cost");
    }
  }
}
