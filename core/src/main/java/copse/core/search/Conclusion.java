package copse.core.search;

import copse.core.value.NodeId;
import copse.core.value.Refusal;

/** Brings the result to the initiator. */
public record Conclusion(SearchResult result) implements Step {
  @Override
  public void arrive(Run run, NodeId from) {
    run.deliver(result);
  }

  @Override
  public void undelivered(Run run, NodeId destination, Refusal why) {
    // Nobody else waits for the result, and the initiator times out.
  }
}
