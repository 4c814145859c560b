/** Runs one search on every router of a network, in virtual time. */
@NullMarked
package copse.simulator.plan;

import org.jspecify.annotations.NullMarked;
