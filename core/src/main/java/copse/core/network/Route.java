package copse.core.network;

import copse.core.value.Distance;
import copse.core.value.NodeId;
import java.util.List;

/**
 * A routing table's entry for another router's loopback.
 *
 * @param distance without the far loopback's own cost
 * @param nextHops the equal-cost next hops whose routers are known, in ascending order
 * @param strangers the other next hops, where no agent ever answered, as text such as "10.0.0.2 on
 *     eth1"
 */
public record Route(Distance distance, List<NodeId> nextHops, List<String> strangers) {}
