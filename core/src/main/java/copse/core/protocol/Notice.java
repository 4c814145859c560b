package copse.core.protocol;

import copse.core.group.GroupVersion;
import copse.core.network.Message;
import copse.core.value.Features;

/** Tells a neighbour on an outdated structure which version replaced it. */
public record Notice(GroupVersion version) implements Message.Direct {
  @Override
  public Features needs() {
    return version.spec().needs();
  }
}
