/** Pictures of structures on their network: SVG, and a page to explore. */
@NullMarked
package copse.topology.picture;

import org.jspecify.annotations.NullMarked;
