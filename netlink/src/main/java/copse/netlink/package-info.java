/**
 * Netlink sockets and their framing, and the few other system calls that the JDK lacks. No class
 * here is safe for two threads, unless it says so.
 */
@NullMarked
package copse.netlink;

import org.jspecify.annotations.NullMarked;
