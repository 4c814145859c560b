/**
 * Time, messages and effects, as the parts of a node share them.
 *
 * <p>All time-outs stand in {@link copse.core.runtime.Timeouts}, which asserts how they relate.
 * Each state machine is an enum of {@link copse.core.runtime.Stage}s that names its successors, and
 * moves through {@link copse.core.runtime.NodeContext}, which refuses any other move and traces it.
 */
@NullMarked
package copse.core.runtime;

import org.jspecify.annotations.NullMarked;
