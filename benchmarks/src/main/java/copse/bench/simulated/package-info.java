/** Benchmarks of the real core in virtual time. They need no privileges. */
@NullMarked
package copse.bench.simulated;

import org.jspecify.annotations.NullMarked;
