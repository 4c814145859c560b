/** What the agent counts and measures, and the Prometheus endpoint that shows it. */
@NullMarked
package copse.agent.metrics;

import org.jspecify.annotations.NullMarked;
