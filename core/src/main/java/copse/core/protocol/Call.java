package copse.core.protocol;

import copse.core.api.Edit;
import copse.core.group.Epoch;
import copse.core.network.Message;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;

/**
 * A question to a router anywhere in the network. It gets one {@link Response} of the same serial.
 */
public record Call(long serial, Question question) implements Message {
  @Override
  public String kind() {
    return question.getClass().getSimpleName();
  }

  /** What is asked. */
  public sealed interface Question {}

  /** Here is what I know of a group; what do you know? */
  public record Sync(Status status) implements Question {}

  /** The group is deleted. Tell me if you knew a later epoch, since that may have other members. */
  public record End(GroupId group, Epoch epoch) implements Question {}

  /** Compare your kernel with this epoch's plan. */
  public record Check(GroupId group, Epoch epoch) implements Question {}

  /** An operator's request, handed to a member because only a member can lead a change. */
  public sealed interface Order extends Question {
    GroupId group();

    boolean dryRun();
  }

  /** Create this group. */
  public record Establish(GroupId group, GroupSpec spec, boolean dryRun) implements Order {}

  /** Change this group. */
  public record Amend(GroupId group, Edit edit, boolean dryRun) implements Order {}
}
