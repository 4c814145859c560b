package copse.core.search.finish;

import copse.core.search.Run;
import copse.core.search.SearchPhase;
import copse.core.search.Step;
import copse.core.value.Distance;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.List;

/** Asks a member for its distances to all members. */
public record Poll(List<NodeId> members) implements Step {
  /** A member's answer, in the order of the members. */
  public record Distances(List<Distance> distances) implements Step {
    @Override
    public void arrive(Run run, NodeId from) {
      run.phase(Reader.class).ifPresent(reader -> reader.read(run, from, distances));
    }
  }

  /** A phase that waits for answers. A router has one at a time. */
  public interface Reader extends SearchPhase {
    void read(Run run, NodeId member, List<Distance> distances);
  }

  /** Asks every member at once. */
  public static void all(Run run, List<NodeId> members) {
    run.post(members, new Poll(members));
  }

  @Override
  public void arrive(Run run, NodeId from) {
    run.distancesOrFail(members).ifPresent(distances -> run.post(from, new Distances(distances)));
  }

  @Override
  public void undelivered(Run run, NodeId destination, Refusal why) {
    run.fail(why, List.of(destination));
  }
}
