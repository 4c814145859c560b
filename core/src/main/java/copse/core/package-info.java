/** The protocol of one agent, as a state machine: an event in, effects out. */
@NullMarked
package copse.core;

import org.jspecify.annotations.NullMarked;
