/** Benchmarks of the real programs. Those that need agents make a lab of their own. */
@NullMarked
package copse.bench.lab;

import org.jspecify.annotations.NullMarked;
