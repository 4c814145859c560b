package copse.core.change;

import copse.core.group.Plan;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Collections;
import java.util.SortedMap;

/** How one attempt at a change ended. */
public sealed interface Outcome {
  /**
   * The plan is committed, or for a dry run only chosen.
   *
   * @param contested whether some router did not confirm the commit, so that a later change may not
   *     build on it
   */
  record Built(Plan plan, boolean contested) implements Outcome {}

  /**
   * Nothing changed.
   *
   * @param stranded the members found impossible to serve, each with the reason
   */
  record Failed(Refusal refusal, SortedMap<NodeId, Refusal> stranded) implements Outcome {
    static Failed contended(NodeId router) {
      return new Failed(new Refusal.Contended(router), Collections.emptySortedMap());
    }

    /** Whether the cause is likely to pass by itself within moments. */
    public boolean isPassing() {
      return refusal.isPassing();
    }

    /** Whether it only gave way to another change. */
    public boolean isContended() {
      return refusal instanceof Refusal.Contended;
    }
  }
}
