package copse.core.search.path;

import copse.core.value.Distance;
import copse.core.value.NodeId;

/** The distance to a landmark in the routing table of a router on a trail. */
public record Sighting(NodeId router, NodeId landmark, Distance distance) {}
