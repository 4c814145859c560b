/** Option values that several commands share. */
@NullMarked
package copse.cli.input;

import org.jspecify.annotations.NullMarked;
