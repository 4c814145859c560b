/** The {@code bench} command, which lists the benchmarks and runs them. */
@NullMarked
package copse.bench.main;

import org.jspecify.annotations.NullMarked;
