/** The commands that work on a network file alone: {@code plan} and {@code topology}. */
@NullMarked
package copse.cli.plan;

import org.jspecify.annotations.NullMarked;
