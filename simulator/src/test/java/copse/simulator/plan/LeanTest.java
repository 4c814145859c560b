package copse.simulator.plan;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.structure.Figures;
import copse.core.structure.Structure;
import copse.core.structure.Subgraph;
import copse.core.value.Algorithm;
import copse.core.value.Distance;
import copse.core.value.Goal;
import copse.core.value.Stretch;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What lean does better than the paper. */
class LeanTest {
  private static final Goal ANY_DISTANCE = Goal.of(Algorithm.LEAN, new Stretch(1000));

  @Test
  void withoutALimitItsTreeIsWithinRhoOfTheOptimumAndNearlyAlwaysOptimal() {
    List<Double> ratios = new ArrayList<>();
    Sample.forAll(
        Sample.small(300),
        sample -> {
          Subgraph tree =
              Sample.found(sample.simulation().run(sample.members(), ANY_DISTANCE)).working();
          assertThat(tree.paths().nodes()).hasSize(tree.links().size() + 1);
          ratios.add((double) tree.cost().cost() / sample.steinerCost());
        });
    assertThat(ratios).allMatch(ratio -> ratio >= 1 && ratio <= 2);
    assertThat(ratios.stream().mapToDouble(ratio -> ratio).average().orElseThrow())
        .isLessThan(1.005);
  }

  @Test
  void itBranchesAtARouterThatIsNoMember() {
    SearchSimulation star = Graphs.simulate("0-3:2 1-3:2 2-3:2 0-1:3");
    assertThat(Sample.found(star.run(List.of(0, 1, 2), ANY_DISTANCE)).working().links())
        .containsOnlyKeys(Sample.link(0, 3), Sample.link(1, 3), Sample.link(2, 3));
  }

  @Test
  void ofEqualCostsItTakesTheTreeWithShorterDistances() {
    // Any spanning tree costs 4. Only the star round router 4 keeps all pairs within two links.
    SearchSimulation wheel = Graphs.simulate("0-1 1-2 2-3 3-0 4-0 4-1 4-2 4-3");
    Structure structure = Sample.found(wheel.run(List.of(0, 1, 2, 3, 4), ANY_DISTANCE));
    assertThat(Figures.of(structure, ANY_DISTANCE).diameter()).isEqualTo(new Distance(2));
  }

  @Test
  void itNeedsAtMostTwiceThePapersMessagesAndNoMoreTime() {
    Sample.forAll(
        Sample.large(60),
        sample -> {
          SearchSimulation simulation = new SearchSimulation(new RoutingTables(sample.graph()));
          var lean = simulation.run(sample.members(), Goal.of(Algorithm.LEAN, sample.alpha()));
          var paper = simulation.run(sample.members(), Goal.of(Algorithm.PAPER, sample.alpha()));
          assertThat(lean.messages()).isLessThanOrEqualTo(2 * paper.messages());
          assertThat(lean.setUp()).isLessThanOrEqualTo(paper.setUp());
        });
  }
}
