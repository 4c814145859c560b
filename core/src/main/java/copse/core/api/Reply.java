package copse.core.api;

import copse.core.group.GroupView;
import copse.core.probe.ProbeResult;
import copse.core.value.Loss;
import copse.core.value.NodeId;
import copse.core.value.Payload;
import copse.core.value.Refusal;
import copse.core.value.Usage;
import java.util.List;
import java.util.Optional;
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

  /**
   * What is wrong on each router of the structure; an empty list for one that is right.
   *
   * @param unprobed why no probes were sent
   */
  record Verified(
      SortedMap<NodeId, List<String>> problems, List<ProbeResult> probes, Optional<String> unprobed)
      implements Reply {}

  /**
   * For each router of the structure, how the group is used there, if it said; and where packets
   * were lost.
   */
  record Measured(SortedMap<NodeId, Optional<Usage>> usage, List<Loss> losses) implements Reply {}

  /**
   * The link is drained or open as asked. Groups in {@code remaining} could not be moved and still
   * use it.
   */
  record Drained(List<String> remaining) implements Reply {}

  /** What the other agent answered. */
  record Forwarded(Payload answer) implements Reply {}

  /** Nothing changed. After {@code TimedOut} alone, the outcome is unknown. */
  record Refused(Refusal refusal) implements Reply {}
}
