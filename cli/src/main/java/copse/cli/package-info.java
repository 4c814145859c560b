/** The root of the command line: dispatch, and the values that options take. */
@NullMarked
package copse.cli;

import org.jspecify.annotations.NullMarked;
