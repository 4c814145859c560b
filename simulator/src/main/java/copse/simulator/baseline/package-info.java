/** What networks do without Copse, computed centrally, to compare with. */
@NullMarked
package copse.simulator.baseline;

import org.jspecify.annotations.NullMarked;
