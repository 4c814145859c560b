/**
 * The one way that a group changes: search, ask, and on a refusal search again; then prepare,
 * switch and commit.
 *
 * <p>{@code Change} is the leader's side, and reads from top to bottom. It <em>searches</em> for a
 * structure and <em>asks</em> each of its routers whether it would take it. {@code Answers} sorts
 * what they say, and {@code Crankback} turns that into the next search. A wave then has every
 * router <em>prepare</em> the new epoch beside the old. Further waves <em>switch</em> the next hops
 * in an order that cannot loop. The last <em>commits</em>, which releases the old epoch, or an
 * abort releases the new.
 *
 * <p>{@code Admission} is how a router answers, both the question and the prepare. {@code
 * Participant} is its part in the waves, with a {@code PendingWave} for each that has passed and
 * not yet echoed. Of changes that want the same thing the older waits and the younger gives way, so
 * none waits in a circle.
 */
@NullMarked
package copse.core.change;

import org.jspecify.annotations.NullMarked;
