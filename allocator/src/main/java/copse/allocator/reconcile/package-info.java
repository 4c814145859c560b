/** Brings the queues, next hops and classifier to what the groups want, in a safe order. */
@NullMarked
package copse.allocator.reconcile;

import org.jspecify.annotations.NullMarked;
