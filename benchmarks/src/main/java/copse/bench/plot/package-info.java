/** Line plots of benchmark figures, as SVG. */
@NullMarked
package copse.bench.plot;

import org.jspecify.annotations.NullMarked;
