/** Finds out what the router really does with a group's packets, whatever Copse has told it. */
@NullMarked
package copse.allocator.probe;

import org.jspecify.annotations.NullMarked;
