/** Steps that lay out an installation. Neither program loads any of this. */
@NullMarked
package copse.deploy;

import org.jspecify.annotations.NullMarked;
