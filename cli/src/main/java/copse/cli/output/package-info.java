/** Tables, JSON, progress, errors and exit codes, given the same way by every command. */
@NullMarked
package copse.cli.output;

import org.jspecify.annotations.NullMarked;
