/** Finds the interfaces and neighbours that a group's multicast is copied between. */
@NullMarked
package copse.allocator.multicast;

import org.jspecify.annotations.NullMarked;
