package copse.routing.source;

import copse.routing.table.Routes;
import java.util.Optional;

/**
 * What one read of a source gave.
 *
 * @param warning why routes are missing or others cannot reach this router, and what to configure
 */
public record Reading(Routes routes, Optional<String> warning) {}
