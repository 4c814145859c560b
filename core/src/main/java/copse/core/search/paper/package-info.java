/** Section 1 of the paper as written, with one class for each of its steps. */
@NullMarked
package copse.core.search.paper;

import org.jspecify.annotations.NullMarked;
