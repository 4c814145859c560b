/** The commands that create, show and change groups. */
@NullMarked
package copse.cli.group;

import org.jspecify.annotations.NullMarked;
