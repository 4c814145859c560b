package copse.core.search.finish;

import copse.core.search.Run;
import copse.core.search.path.Report;
import copse.core.value.Goal;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.core.value.Stretch;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/** The reasons why members cannot be served, gathered so that one refusal names them all. */
public final class Objections {
  private final SortedMap<NodeId, Refusal> byMember = new TreeMap<>();

  /** Notes the errand's first router if the finding does not keep the stretch. */
  public void check(Report report, Stretch stretch, Goal goal) {
    report
        .finding()
        .objection(stretch, goal.allowDetour())
        .ifPresent(why -> byMember.putIfAbsent(report.from(), why));
  }

  /** Fails the search if there is any objection, at the median. Says whether it did. */
  public boolean raise(Run run, List<NodeId> members) {
    if (byMember.isEmpty()) {
      return false;
    }
    Refusal why =
        byMember.values().stream()
            .filter(Refusal.Unsettled.class::isInstance)
            .findFirst()
            .orElseGet(() -> byMember.values().iterator().next());
    boolean medianAlone = members.size() > 2 && byMember.size() == members.size() - 1;
    run.fail(why, medianAlone ? List.of(run.self()) : List.copyOf(byMember.keySet()));
    return true;
  }
}
