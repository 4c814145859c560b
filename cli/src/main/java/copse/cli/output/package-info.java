/** Tables, JSON and progress, written the same way by every command. */
@NullMarked
package copse.cli.output;

import org.jspecify.annotations.NullMarked;
