package copse.core.search.paper;

import copse.core.search.Run;
import copse.core.search.Step;
import copse.core.value.Distance;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.List;

/**
 * Definition 1: the token goes from u_1 to u_m and back with the least sum of distances so far, and
 * u_1 broadcasts the winner. Of equal sums the earlier member wins.
 */
public record MedianToken(Distance sum, NodeId best) implements Step {
  /** The broadcast. */
  public record MedianElected(NodeId median) implements Step {
    @Override
    public void arrive(Run run, NodeId from) {
      run.phase(Membership.class).ifPresent(member -> member.learnMedian(median));
    }
  }

  static void start(Run run, Membership member) {
    if (member.rank() == 0) {
      new MedianToken(member.sum(), run.self()).passOn(run, member);
    }
  }

  @Override
  public boolean ready(Run run) {
    return run.phase(Membership.class).isPresent();
  }

  @Override
  public void arrive(Run run, NodeId from) {
    Membership member = run.phase(Membership.class).orElseThrow();
    if (member.rank() == 0) {
      member.members().forEach(other -> run.post(other, new MedianElected(best)));
    } else if (member.sum().compareTo(sum) < 0) {
      new MedianToken(member.sum(), run.self()).passOn(run, member);
    } else {
      passOn(run, member);
    }
  }

  @Override
  public void undelivered(Run run, NodeId destination, Refusal why) {
    run.fail(why, List.of(destination));
  }

  private void passOn(Run run, Membership member) {
    run.post(member.members().get((member.rank() + 1) % member.members().size()), this);
  }
}
