package copse.core.change;

import copse.core.group.GroupVersion;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.NodeId;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;

/**
 * A version of a group to build.
 *
 * @param base the version that it replaces; absent for a new group
 * @param required the members without which it is refused. The others may be left out.
 * @param since when this change was first tried
 * @param unrest when routing last began to converge, if a repair should allow for that
 * @param deadline when to stop searching
 */
public record Intent(
    GroupId group,
    Optional<GroupVersion> base,
    GroupSpec spec,
    Set<NodeId> required,
    Purpose purpose,
    Instant since,
    Optional<Instant> unrest,
    Instant deadline) {
  boolean isRepair() {
    return purpose == Purpose.REPAIR;
  }

  /** Who wants it, and how far to go. */
  public enum Purpose {
    ORDER,
    DRY_RUN,
    REPAIR
  }
}
