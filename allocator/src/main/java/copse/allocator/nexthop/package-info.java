/** The policy rules and one-route tables that take a marked packet to its next hop. */
@NullMarked
package copse.allocator.nexthop;

import org.jspecify.annotations.NullMarked;
