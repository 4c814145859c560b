/** What an agent keeps on disk across a restart. The format is described in state.proto. */
@NullMarked
package copse.agent.state;

import org.jspecify.annotations.NullMarked;
