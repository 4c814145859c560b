package copse.routing;

import java.time.Instant;
import java.util.Optional;

/**
 * How a watcher's source is doing.
 *
 * @param source the name of the source in use, or "auto" before one is found
 * @param confirmed when the routes were last known to be current; empty before the first read
 * @param problem what is wrong now and how to put it right
 */
public record RoutingStatus(String source, Optional<Instant> confirmed, Optional<String> problem) {}
