package copse.core.search.paper;

import copse.core.search.Caveats;
import copse.core.search.Run;
import copse.core.search.Step;
import copse.core.search.finish.Completion;
import copse.core.search.finish.Draft;
import copse.core.search.path.Report;
import copse.core.value.Limits;
import copse.core.value.NodeId;
import java.util.HashSet;
import java.util.OptionalInt;
import java.util.Set;

/**
 * Section 1.2 at the median: it starts the DFS and counts the connections that come in. The
 * algorithm is finished when the DFS is back and NumConnections has reached cardS.
 */
public final class Shortcuts implements Report.Reader {
  private final Draft draft;
  private final Set<NodeId> connections = new HashSet<>();
  private OptionalInt cardS = OptionalInt.empty();

  /** Goes from u_1 to the median once both T_P and the median are known. */
  public record TreeReady(Caveats caveats) implements Step {
    @Override
    public boolean ready(Run run) {
      return run.phase(Membership.class).flatMap(Membership::median).isPresent();
    }

    @Override
    public void arrive(Run run, NodeId from) {
      Membership member = run.phase(Membership.class).orElseThrow();
      NodeId median = member.median().orElseThrow();
      if (median.equals(run.self())) {
        if (run.phase(Shortcuts.class).isEmpty()) {
          run.enter(new Shortcuts(new Draft(member.request(), caveats)));
          MedianControl.start(run);
        }
      } else if (member.rank() == 0) {
        run.post(median, this);
      }
    }
  }

  private Shortcuts(Draft draft) {
    this.draft = draft;
  }

  @Override
  public void read(Run run, Report report) {
    if (connections.size() < Limits.MEMBERS && connections.add(report.from())) {
      draft.add(report);
      finishIfDone(run);
    }
  }

  void traversed(Run run, MedianControl.Dfs last) {
    draft.add(last.subtree().links(), last.standings());
    cardS = OptionalInt.of(last.cardS());
    finishIfDone(run);
  }

  private void finishIfDone(Run run) {
    if (cardS.equals(OptionalInt.of(connections.size()))) {
      Completion.start(run, draft);
    }
  }

  @Override
  public int footprint() {
    return draft.footprint() + connections.size();
  }
}
