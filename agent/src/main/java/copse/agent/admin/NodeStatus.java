package copse.agent.admin;

import copse.agent.tls.RevocationList;
import copse.core.value.NodeId;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * The agent itself.
 *
 * @param routingSource where distances come from, such as {@code frr}
 * @param routesRead when that source last answered, whether or not a route had changed
 * @param certificateExpiry absent if the agent runs without TLS
 * @param revocationLists the newest that it has of each authority
 * @param problems what keeps the agent from working properly now, each a sentence for the operator
 * @param noTransit why it takes only the groups that it is a member of
 */
public record NodeStatus(
    NodeId id,
    String name,
    String version,
    Instant started,
    String routingSource,
    Optional<Instant> routesRead,
    Optional<Instant> certificateExpiry,
    List<RevocationList> revocationLists,
    List<String> problems,
    Optional<String> noTransit) {}
