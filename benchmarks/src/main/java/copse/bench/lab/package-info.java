/** Benchmarks on real agents and the real kernel, each in a lab of its own. */
@NullMarked
package copse.bench.lab;

import org.jspecify.annotations.NullMarked;
