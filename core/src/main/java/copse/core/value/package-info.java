/**
 * Immutable values that carry their units. Bad input is an IllegalArgumentException fit to show.
 */
@NullMarked
package copse.core.value;

import org.jspecify.annotations.NullMarked;
