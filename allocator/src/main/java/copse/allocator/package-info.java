/** Makes one router's kernel hold the reservations of its groups. */
@NullMarked
package copse.allocator;

import org.jspecify.annotations.NullMarked;
