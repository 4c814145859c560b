package copse.simulator.baseline;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.structure.Figures;
import copse.core.structure.Standing;
import copse.core.structure.Structure;
import copse.core.value.Algorithm;
import copse.core.value.Distance;
import copse.core.value.Goal;
import copse.core.value.NodeId;
import copse.core.value.Stretch;
import copse.simulator.plan.Graph;
import copse.simulator.plan.RoutingTables;
import java.util.List;
import org.junit.jupiter.api.Test;

class BaselineTest {
  /** A hub, 1, with three spokes, and a short cut between the ends of two of them. */
  private final RoutingTables tables =
      new RoutingTables(
          Graph.builder(5)
              .link(1, 0, 4)
              .link(1, 2, 4)
              .link(1, 3, 2)
              .link(3, 4, 3)
              .link(0, 2, 7)
              .build());

  private final List<Integer> members = List.of(4, 2, 1, 0);

  @Test
  void theTreeFollowsEachMembersRouteToTheMedian() {
    Structure tree = Baseline.SHORTEST_PATH_TREE.build(tables, members);
    assertThat(tree.median()).isEqualTo(NodeId.numbered(1));
    assertThat(tree.working().cost()).isEqualTo(new Distance(13));
    assertThat(tree.standings())
        .containsEntry(
            NodeId.numbered(0), new Standing(new Distance(4), new Distance(20), new Distance(9)));
  }

  @Test
  void aPathPerPairKeepsEveryDistanceAndPaysForALinkOnce() {
    Figures graph =
        Figures.of(
            Baseline.PATH_PER_PAIR.build(tables, members),
            Goal.of(Algorithm.LEAN, Stretch.DEFAULT));
    assertThat(graph.cost()).isEqualTo(new Distance(20));
    assertThat(graph.meanDistance()).isEqualTo(graph.networkMeanDistance());
  }
}
