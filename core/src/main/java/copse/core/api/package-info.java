/**
 * What goes into a node and what comes out: all that the daemon and the simulator see.
 *
 * <p>A driver gives the node one {@link copse.core.api.Event} at a time, and carries out the {@link
 * copse.core.api.Effect}s that it returns, in order. A {@link copse.core.api.Reservation} says what
 * the kernel should hold, never what to change, so repeating one is harmless and a restart needs no
 * history.
 */
@NullMarked
package copse.core.api;

import org.jspecify.annotations.NullMarked;
