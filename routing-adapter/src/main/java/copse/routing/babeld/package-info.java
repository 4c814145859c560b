/** The standalone Babel daemon. */
@NullMarked
package copse.routing.babeld;

import org.jspecify.annotations.NullMarked;
