package copse.agent.admin;

import copse.core.value.NodeId;
import java.time.Instant;
import java.util.Optional;

/**
 * An adjacent router, and the session with its agent.
 *
 * @param router absent until an agent has answered there
 * @param port the interface that leads to it
 * @param via its address on that link
 * @param connectedSince absent while there is no session
 * @param problem why there is no session, if that is known
 */
public record Neighbour(
    Optional<NodeId> router,
    String port,
    String via,
    Optional<Instant> connectedSince,
    Optional<String> problem) {}
