/** Graphs on numbered routers, and the one shortest-path search that all of Copse uses. */
@NullMarked
package copse.core.graph;

import org.jspecify.annotations.NullMarked;
