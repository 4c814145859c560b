/** Benchmarks, each of which prints its figures beside a baseline from the same run. */
@NullMarked
package copse.bench;

import org.jspecify.annotations.NullMarked;
