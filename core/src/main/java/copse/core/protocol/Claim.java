package copse.core.protocol;

import copse.core.network.Message;
import copse.core.value.GroupId;
import java.util.List;

/** Tells those groups' members that the sender is repairing them, so that they need not. */
public record Claim(List<GroupId> groups) implements Message.Routed {
  public Claim {
    if (groups.isEmpty()) {
      throw new IllegalArgumentException("a claim names a group");
    }
  }
}
