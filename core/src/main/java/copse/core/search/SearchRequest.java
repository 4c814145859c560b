package copse.core.search;

import copse.core.value.Demand;
import copse.core.value.Goal;
import copse.core.value.NodeId;
import java.util.List;

/**
 * What to search for.
 *
 * @param members at least two, ascending; the initiator is one of them
 * @param avoidMissingAgents whether a router without an agent is an obstacle to go round, like a
 *     full link. If not, a path that has no equal-cost way past one fails with {@code NoAgent}.
 */
public record SearchRequest(
    List<NodeId> members, Goal goal, Demand demand, boolean avoidMissingAgents) {}
