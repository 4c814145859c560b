/** Reads OSPF routes from the control socket of BIRD 2 or 3. */
@NullMarked
package copse.routing.bird;

import org.jspecify.annotations.NullMarked;
