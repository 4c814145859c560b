/** The names, numbers and settings that all parts of the data plane share. */
@NullMarked
package copse.allocator.layout;

import org.jspecify.annotations.NullMarked;
