/** The nftables table, which finds a packet's group, steers it and gives it its class. */
@NullMarked
package copse.allocator.classify;

import org.jspecify.annotations.NullMarked;
