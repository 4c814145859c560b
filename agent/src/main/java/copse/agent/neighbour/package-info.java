/**
 * Which routers are adjacent, over which links and at what cost, found from the routing table's
 * next hops.
 */
@NullMarked
package copse.agent.neighbour;

import org.jspecify.annotations.NullMarked;
