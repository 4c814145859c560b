/** Reads the kernel's main routing table, and hears of its changes, over netlink. */
@NullMarked
package copse.routing.kernel;

import org.jspecify.annotations.NullMarked;
