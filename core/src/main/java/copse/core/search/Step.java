package copse.core.search;

import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.List;

/** What one router tells another in a search, and what the receiver does about it. Immutable. */
public interface Step {
  /** Runs at the receiver. A step that fits nothing there is ignored. */
  void arrive(Run run, NodeId from);

  /** Whether the receiver can act yet. A step that overtook the one it depends on is held back. */
  default boolean ready(Run run) {
    return true;
  }

  /** Runs at the sender if the step was posted and could not be delivered. */
  default void undelivered(Run run, NodeId destination, Refusal why) {
    run.fail(why, List.of());
  }
}
