/**
 * The protocol of one agent, as a state machine: an event in, effects out.
 *
 * <p>To learn it, follow one create. {@link copse.core.Node} takes the request. {@code request}
 * finds a member to lead it. {@code change} has {@code search} choose a structure, and sends waves
 * along that. At each router {@code ledger} admits it, and {@code registry} turns it into what the
 * kernel and the disk should hold. From then on {@code upkeep} watches it, and when it is damaged
 * starts the same change again.
 *
 * <p>No class here waits, or knows a thread, a socket or the time of day. Whatever takes time is
 * asked for as an effect with a ticket, and comes back as an event with the same ticket.
 */
@NullMarked
package copse.core;

import org.jspecify.annotations.NullMarked;
