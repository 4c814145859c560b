/**
 * The groups that a router knows, and how each moves from one version to the next.
 *
 * <p>A {@link copse.core.registry.Group} is one immutable {@code GroupState} for what is committed,
 * whose {@code Hold} lists the states and their successors, and at most one prepared epoch. Only
 * {@link copse.core.registry.Transitions} changes either. After each transition the ledger, the
 * kernel and the disk are brought to what the new state implies, so nothing ever has to be undone.
 * A group that has ended leaves a {@code Tombstone}, against which an old version that turns up
 * later loses.
 */
@NullMarked
package copse.core.registry;

import org.jspecify.annotations.NullMarked;
