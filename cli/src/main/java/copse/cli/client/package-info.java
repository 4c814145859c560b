/** The connection to an agent, and what the commands that use it have in common. */
@NullMarked
package copse.cli.client;

import org.jspecify.annotations.NullMarked;
