/** The one way a group changes: search, prepare, switch, commit, release. */
@NullMarked
package copse.core.change;

import org.jspecify.annotations.NullMarked;
