package copse.core.change;

import copse.core.protocol.Status;
import copse.core.protocol.Wave;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** What a router makes of a step of a change. */
sealed interface Verdict {
  /**
   * It has done its part, which its kernel has yet to confirm.
   *
   * @param onward the step for each child
   * @param switched whether it changed next hops, so that its children must wait for its kernel
   * @param onReturn the members toward which it switches once its children have echoed
   * @param deferred after a prepare: the members toward which it waits to be told to switch
   */
  record Proceed(
      Map<NodeId, ? extends Wave.Step> onward,
      boolean switched,
      Set<NodeId> onReturn,
      Set<NodeId> deferred)
      implements Verdict {
    static Proceed passing(Map<NodeId, ? extends Wave.Step> onward) {
      return new Proceed(onward, false, Set.of(), Set.of());
    }
  }

  /** It must first see whether a junior rival commits or gives way. */
  record Wait() implements Verdict {}

  /** It refuses; with {@code newer} if the change's author knew less than it does. */
  record Refuse(Refusal refusal, Optional<Status> newer) implements Verdict {}
}
