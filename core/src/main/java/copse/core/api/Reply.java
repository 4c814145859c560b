package copse.core.api;

import copse.core.group.GroupView;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.List;
import java.util.SortedMap;

/** The answer to a {@link Request}. */
public sealed interface Reply {
  /** The group was created or changed, and traffic can flow. */
  record Done(GroupView group) implements Reply {}

  /**
   * The group is deleted. Routers in {@code unconfirmed} did not answer and clean up when they hear
   * of it.
   */
  record Deleted(List<NodeId> unconfirmed) implements Reply {}

  /** What is wrong on each router of the structure; an empty list for one that is right. */
  record Verified(SortedMap<NodeId, List<String>> problems) implements Reply {}

  /**
   * The link is drained or open as asked. Groups in {@code remaining} could not be moved and still
   * use it.
   */
  record Drained(List<String> remaining) implements Reply {}

  /** Nothing changed. After {@code TimedOut} alone, the outcome is unknown. */
  record Refused(Refusal refusal) implements Reply {}
}
