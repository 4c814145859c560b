/** What agents know of a group, and share with each other. */
@NullMarked
package copse.core.group;

import org.jspecify.annotations.NullMarked;
