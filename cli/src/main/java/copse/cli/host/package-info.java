/** Commands about the router they run on, which work without an agent. */
@NullMarked
package copse.cli.host;

import org.jspecify.annotations.NullMarked;
