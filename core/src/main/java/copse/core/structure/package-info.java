/** A chosen set of links, the paths inside it and the figures that describe it. */
@NullMarked
package copse.core.structure;

import org.jspecify.annotations.NullMarked;
