package copse.core.protocol;

import copse.core.network.Message;
import copse.core.value.GroupId;

/** Tells the other members that the sender is repairing a group, so that they need not. */
public record Claim(GroupId group) implements Message {}
