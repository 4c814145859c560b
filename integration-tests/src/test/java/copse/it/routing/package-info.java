/** Real agents beside real routing daemons. */
@NullMarked
package copse.it.routing;

import org.jspecify.annotations.NullMarked;
