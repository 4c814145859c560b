/**
 * Core values and messages as protobuf. Decoding validates: bad input is an
 * IllegalArgumentException.
 */
@NullMarked
package copse.agent.wire;

import org.jspecify.annotations.NullMarked;
