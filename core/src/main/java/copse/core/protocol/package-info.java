/** The messages of the group life cycle. */
@NullMarked
package copse.core.protocol;

import org.jspecify.annotations.NullMarked;
