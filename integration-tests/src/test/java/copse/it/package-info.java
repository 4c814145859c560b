/** Tests of the installed programs on the real kernel, and what they share. */
@NullMarked
package copse.it;

import org.jspecify.annotations.NullMarked;
