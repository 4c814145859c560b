/** A network as a file describes it: routers, links and their costs. */
@NullMarked
package copse.topology;

import org.jspecify.annotations.NullMarked;
