package copse.core.protocol;

import copse.core.group.Condition;
import copse.core.group.Epoch;
import copse.core.network.Message;
import copse.core.value.GroupId;
import copse.core.value.Refusal;
import java.util.Optional;

/**
 * The condition of one epoch's structure, passed along its links. Anything but BROKEN also proves
 * that the epoch was committed.
 */
public record Health(GroupId group, Epoch epoch, Condition condition, Optional<Refusal> cause)
    implements Message.Direct {}
