/** Explains what becomes of a group's packets on this router, and changes nothing. */
@NullMarked
package copse.allocator.diagnosis;

import org.jspecify.annotations.NullMarked;
