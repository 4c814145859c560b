/**
 * Whole agents on virtual time, the faults that befall them, and a checker that trusts none of
 * them.
 */
@NullMarked
package copse.simulator.fault;

import org.jspecify.annotations.NullMarked;
