/**
 * Starts and ends bookings on time, without trusting any one clock.
 *
 * <p>A booking is a group whose epoch waits: it is committed and charged in the ledgers for its
 * slots, and has nothing in the kernel. A start is an ordinary change, to an epoch that runs, since
 * it must try the structure and switch next hops in order. An end cannot be allowed to fail, so it
 * is no change at all: each router moves the epoch on to the next slot, and tells its neighbours.
 */
@NullMarked
package copse.core.calendar;

import org.jspecify.annotations.NullMarked;
