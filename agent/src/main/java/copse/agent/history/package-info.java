/**
 * Turns what this router sees of groups into sightings. Every router of a structure keeps its own,
 * and sends none unasked. The agent that is asked for a history gathers and merges them.
 */
@NullMarked
package copse.agent.history;

import org.jspecify.annotations.NullMarked;
