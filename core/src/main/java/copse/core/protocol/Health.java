package copse.core.protocol;

import copse.core.group.Condition;
import copse.core.group.Epoch;
import copse.core.network.Message;
import copse.core.value.GroupId;
import copse.core.value.Link;
import copse.core.value.Refusal;
import java.util.Optional;
import java.util.Set;

/**
 * The condition of one epoch's structure, passed along its links. Anything but BROKEN also proves
 * that the epoch was committed.
 *
 * @param failed the links that a protected group is doing without
 */
public record Health(
    GroupId group, Epoch epoch, Condition condition, Optional<Refusal> cause, Set<Link> failed)
    implements Message.Direct {
  public Health(GroupId group, Epoch epoch, Condition condition, Optional<Refusal> cause) {
    this(group, epoch, condition, cause, Set.of());
  }
}
