/** Agents finding each other on links that a lab does not build. */
@NullMarked
package copse.it.neighbour;

import org.jspecify.annotations.NullMarked;
