/** What a routing source reports. */
@NullMarked
package copse.routing.table;

import org.jspecify.annotations.NullMarked;
