/** What keeps groups alive without an operator: noticing damage, and repairing it. */
@NullMarked
package copse.core.upkeep;

import org.jspecify.annotations.NullMarked;
