/** Netlink sockets and their framing. No class here is safe for two threads, unless it says so. */
@NullMarked
package copse.netlink;

import org.jspecify.annotations.NullMarked;
