/**
 * Holds today's build against each release in {@code releases.txt}. What a release offers is always
 * read from its own build and sources, which come from git's history.
 */
@NullMarked
package copse.it.upgrade;

import org.jspecify.annotations.NullMarked;
