package copse.core.protocol;

import copse.core.network.Message;
import copse.core.value.GroupId;
import java.util.List;

/** Tells another member that the sender is repairing some groups, so that it need not. */
public record Claim(List<GroupId> groups) implements Message.Routed {
  public Claim {
    if (groups.isEmpty()) {
      throw new IllegalArgumentException("a claim names a group");
    }
  }
}
