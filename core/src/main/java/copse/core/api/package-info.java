/** What goes into a node and what comes out: all that the daemon and the simulator see. */
@NullMarked
package copse.core.api;

import org.jspecify.annotations.NullMarked;
