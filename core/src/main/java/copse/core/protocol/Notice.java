package copse.core.protocol;

import copse.core.group.GroupVersion;
import copse.core.network.Message;

/** Tells a neighbour on an outdated structure which version replaced it. */
public record Notice(GroupVersion version) implements Message.Direct {}
