/**
 * The one way that a group changes: make-before-break, in four steps.
 *
 * <p>{@link copse.core.change.Change} is the leader's side, and reads from top to bottom. It
 * <em>searches</em> for a structure, which reserves nothing. A wave then has every router
 * <em>prepare</em> the new epoch beside the old, and any of them may refuse. Further waves
 * <em>switch</em> the next hops in an order that cannot loop, unless that can ride on the others.
 * The last <em>commits</em>, which releases the old epoch, or an abort releases the new.
 *
 * <p>{@code Participant} is every other router's side, with a {@code PendingWave} for each wave
 * that has passed and not yet echoed. Changes that want the same thing meet in {@code Admission}:
 * the older waits and the younger gives way, so none waits in a circle. A refusal that the search
 * could not have foreseen leads to {@code Crankback}: a new search without that router's links.
 * With a rate for each member, a link's rate is known only from the whole structure, so {@code
 * Fitting} searches, sizes, asks the routers, and searches again without what did not fit.
 */
@NullMarked
package copse.core.change;

import org.jspecify.annotations.NullMarked;
