/**
 * Holds a group to its promise: its traffic fares no worse than with no group, and it is UP only
 * while that traffic is delivered in its class.
 *
 * <p>Before a change, {@link copse.core.delivery.Prover} tries the new structure with packets.
 * Afterwards real packets are the judge: {@link copse.core.delivery.LossMonitor} compares each
 * router's counters with its neighbours'. {@link copse.core.delivery.Rechecks} decides what a loss
 * or a change to the router means for a group, and {@link copse.core.delivery.Bulletins} tells the
 * group's other routers. A structure at fault is strained, so the usual repair moves the group, and
 * {@link copse.core.delivery.HoldDowns} keeps it from coming straight back.
 */
@NullMarked
package copse.core.delivery;

import org.jspecify.annotations.NullMarked;
