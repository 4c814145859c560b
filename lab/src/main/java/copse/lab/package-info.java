/** Testbeds of real agents, one to each node of a network file. */
@NullMarked
package copse.lab;

import org.jspecify.annotations.NullMarked;
