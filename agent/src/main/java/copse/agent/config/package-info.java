/** The agent's configuration file, as docs/configuration.md describes it. */
@NullMarked
package copse.agent.config;

import org.jspecify.annotations.NullMarked;
