/** Checks that a host is fit for the agent. Nothing here changes the host. */
@NullMarked
package copse.agent.doctor;

import org.jspecify.annotations.NullMarked;
