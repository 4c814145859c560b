/**
 * The protocols that choose a structure. A search reserves nothing, so it needs no undoing.
 *
 * <p>A search is a {@link copse.core.search.Run} at each router that it passes, moved on by {@link
 * copse.core.search.Step}s. {@code paper} and {@code lean} are the two algorithms. Both get their
 * paths from {@code path}, which knows of full and closed links, and both end in {@code finish},
 * which checks the bounds on what was really found.
 */
@NullMarked
package copse.core.search;

import org.jspecify.annotations.NullMarked;
