package copse.core.api;

import copse.core.group.StoredGroup;
import copse.core.value.NodeId;
import java.util.Collection;
import java.util.List;
import java.util.Set;

/**
 * What a node resumes from: all that its {@link Effect.Store}s and {@link Effect.StoreDrained}
 * left.
 *
 * @param boot counts the agent's starts. The host raises it, durably, before each.
 */
public record SavedState(long boot, Collection<StoredGroup> groups, Set<NodeId> drained) {
  public static final SavedState NONE = new SavedState(0, List.of(), Set.of());
}
