/** Time, messages and effects, as the parts of a node share them. */
@NullMarked
package copse.core.runtime;

import org.jspecify.annotations.NullMarked;
