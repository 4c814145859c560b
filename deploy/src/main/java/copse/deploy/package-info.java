/** Steps of the build that lay out an installation. None of this is shipped. */
@NullMarked
package copse.deploy;

import org.jspecify.annotations.NullMarked;
