package copse.core.registry;

import copse.core.group.Epoch;
import copse.core.value.NodeId;
import java.time.Instant;
import java.util.Set;
import java.util.TreeSet;

/**
 * The next epoch, reserved but not committed.
 *
 * @param deferred the members whose traffic still goes the old way
 * @param touched when its author was last heard from
 */
public record Prepared(LocalPlan local, Set<NodeId> deferred, long seniority, Instant touched) {
  public Epoch epoch() {
    return local.epoch();
  }

  Prepared switched(Set<NodeId> destinations, Instant now) {
    Set<NodeId> rest = new TreeSet<>(deferred);
    rest.removeAll(destinations);
    return new Prepared(local, rest, seniority, now);
  }
}
