/** The last stage of either algorithm: checks α and adds the pair stretch. */
@NullMarked
package copse.core.search.finish;

import org.jspecify.annotations.NullMarked;
