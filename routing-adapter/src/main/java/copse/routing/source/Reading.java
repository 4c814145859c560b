package copse.routing.source;

import copse.core.value.Address;
import copse.routing.table.Routes;
import java.util.Optional;

/**
 * What one read of a source gave.
 *
 * @param warning why routes are missing or others cannot reach this router, and what to configure
 * @param advertised whether the protocol is seen to carry this router's own loopback
 * @param drifts whether its metrics are measured, and so never quite still
 */
public record Reading(Routes routes, Optional<String> warning, boolean advertised, boolean drifts) {
  static Optional<String> unadvertised(String protocol, Address self) {
    return Optional.of(
        protocol
            + " does not advertise "
            + self
            + " as a host route, so other routers have no distance to it; have it advertise the loopback");
  }
}
