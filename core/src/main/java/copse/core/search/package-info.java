/** The protocols that choose a structure. A search reserves nothing. */
@NullMarked
package copse.core.search;

import org.jspecify.annotations.NullMarked;
