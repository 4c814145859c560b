/** Each port's HTB tree: how its capacity is divided, and the queues of its classes. */
@NullMarked
package copse.allocator.queue;

import org.jspecify.annotations.NullMarked;
