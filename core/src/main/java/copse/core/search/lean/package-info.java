/** The default algorithm: the median sends out scouts and plans on what they report. */
@NullMarked
package copse.core.search.lean;

import org.jspecify.annotations.NullMarked;
