/** Shortest paths in what one router has been told during a search. */
@NullMarked
package copse.core.search.graph;

import org.jspecify.annotations.NullMarked;
