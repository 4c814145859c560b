/** Finds a shortest usable path between two routers, for either algorithm. */
@NullMarked
package copse.core.search.path;

import org.jspecify.annotations.NullMarked;
