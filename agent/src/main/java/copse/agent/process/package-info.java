/** What makes the agent a well-behaved Unix process: logs, signals, systemd and memory. */
@NullMarked
package copse.agent.process;

import org.jspecify.annotations.NullMarked;
