/** Follows a router's distances and next hops, whichever program computes them. */
@NullMarked
package copse.routing;

import org.jspecify.annotations.NullMarked;
