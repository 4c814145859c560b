package copse.core.probe;

import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.List;
import java.util.Set;

/**
 * What trying a structure has shown.
 *
 * @param faults where it loses what ordinary routing delivers
 * @param isComplete false if a router did not take part, so that nothing is known
 * @param detourLinks those that it takes some traffic over which ordinary routing does not
 * @param detourRouters the same for routers
 * @param detourSources the members whose own traffic leaves by another link than with ordinary
 *     routing, past a firewall that tells links apart
 */
public record Proof(
    List<Refusal.PathFault> faults,
    boolean isComplete,
    Set<Link> detourLinks,
    Set<NodeId> detourRouters,
    Set<NodeId> detourSources) {
  public static final Proof UNKNOWN = new Proof(List.of(), false, Set.of(), Set.of(), Set.of());

  /** Of a structure that no packet was sent along. */
  public static Proof of(List<Refusal.PathFault> faults) {
    return new Proof(faults, true, Set.of(), Set.of(), Set.of());
  }
}
