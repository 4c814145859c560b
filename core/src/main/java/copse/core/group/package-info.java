/**
 * What agents know of a group, and share with each other.
 *
 * <p>A {@link copse.core.group.GroupVersion} is what the operator asked for, at one {@link
 * copse.core.group.Epoch}. A {@link copse.core.group.Plan} adds the structure. There is no
 * consensus: any two versions can be compared, and wherever they meet the same one wins. An epoch
 * is later than the one that it was built from whatever the clock says, so a wrong clock cannot
 * block a change.
 */
@NullMarked
package copse.core.group;

import org.jspecify.annotations.NullMarked;
