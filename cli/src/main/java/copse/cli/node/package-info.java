/** The commands that show an agent and its surroundings, and drain its links. */
@NullMarked
package copse.cli.node;

import org.jspecify.annotations.NullMarked;
