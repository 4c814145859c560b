/** The port that each routing source implements, and what the sources share. */
@NullMarked
package copse.routing.source;

import org.jspecify.annotations.NullMarked;
