/** Readers of network files, one class a format. */
@NullMarked
package copse.topology.format;

import org.jspecify.annotations.NullMarked;
