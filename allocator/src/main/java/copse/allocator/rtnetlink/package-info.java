/**
 * Interfaces, queues, rules and routes, as rtnetlink spells them. Names follow the kernel's
 * headers.
 */
@NullMarked
package copse.allocator.rtnetlink;

import org.jspecify.annotations.NullMarked;
