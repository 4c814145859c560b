/** The groups that a router knows, and how each moves from one version to the next. */
@NullMarked
package copse.core.registry;

import org.jspecify.annotations.NullMarked;
