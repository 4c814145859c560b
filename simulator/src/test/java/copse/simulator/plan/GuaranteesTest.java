package copse.simulator.plan;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.search.SearchRequest;
import copse.core.structure.Standing;
import copse.core.structure.Structure;
import copse.core.value.Algorithm;
import copse.core.value.Distance;
import copse.core.value.Goal;
import copse.core.value.NodeId;
import copse.core.value.Stretch;
import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What both algorithms promise, on random graphs and in random message orders. */
class GuaranteesTest {
  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void definition1TheMedianHasTheLeastSumOfDistances(Algorithm algorithm) {
    Sample.forAll(
        Sample.large(60),
        sample -> {
          Structure structure = sample.build(algorithm);
          assertThat(structure.median()).isEqualTo(NodeId.numbered(sample.median()));
          long[][] network = sample.distances();
          for (int member : sample.members()) {
            var row =
                sample.members().stream().mapToLong(v -> network[member][v]).summaryStatistics();
            assertThat(structure.standings().get(NodeId.numbered(member)))
                .isEqualTo(
                    new Standing(
                        new Distance(network[member][sample.median()]),
                        new Distance(row.getSum()),
                        new Distance(row.getMax())));
          }
        });
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void lemma3EveryMemberIsWithinAlphaOfTheMedian(Algorithm algorithm) {
    Sample.forAll(
        Sample.large(120),
        sample -> {
          long[] network = sample.distances()[sample.median()];
          long[] inside = sample.distancesIn(sample.build(algorithm))[sample.median()];
          for (int member : sample.members()) {
            assertThat((double) inside[member])
                .isLessThanOrEqualTo(sample.alpha().factor() * network[member]);
          }
        });
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void theorem1BoundsDistancesDiameterAndCost(Algorithm algorithm) {
    Sample.forAll(
        Sample.small(400),
        sample -> {
          Structure structure = sample.build(algorithm);
          var network = sample.pairs(sample.distances()).summaryStatistics();
          var inside = sample.pairs(sample.distancesIn(structure)).summaryStatistics();
          double alpha = sample.alpha().factor();
          assertThat((double) inside.getSum()).isLessThanOrEqualTo(2 * alpha * network.getSum());
          assertThat((double) inside.getMax()).isLessThanOrEqualTo(2 * alpha * network.getMax());
          double optimum = sample.steinerCost();
          double ratio = algorithm.rho(sample.members().size()) * (1 + 2 / (alpha - 1));
          assertThat((double) structure.working().cost().cost())
              .isBetween(optimum, ratio * optimum);
          assertThat(structure.symmetric()).isTrue();
          assertThat(structure.detoured()).isFalse();
        });
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void neitherTheInitiatorNorMessageOrderChangesTheStructure(Algorithm algorithm) {
    Sample.forAll(
        Sample.large(40),
        sample -> {
          SearchRequest request =
              SearchSimulation.request(sample.members(), paired(algorithm, sample));
          SearchSimulation simulation = new SearchSimulation(new RoutingTables(sample.graph()));
          Structure inOrder = Sample.found(simulation.run(request, request.members().get(0)));
          for (int turn = 1; turn <= 2; turn++) {
            NodeId initiator = request.members().get(turn % request.members().size());
            Structure shuffled = Sample.found(simulation.shuffled(turn).run(request, initiator));
            assertThat(shuffled.working()).isEqualTo(inOrder.working());
            assertThat(shuffled.standings()).isEqualTo(inOrder.standings());
          }
        });
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void pairStretchHoldsAndEveryMessageIsCountedAndNothingStaysBehind(Algorithm algorithm) {
    Sample.forAll(
        Sample.large(80),
        sample -> {
          Goal goal = paired(algorithm, sample);
          SearchSimulation.Outcome outcome = sample.simulation().run(sample.members(), goal);
          long[] network = sample.pairs(sample.distances()).toArray();
          long[] inside = sample.pairs(sample.distancesIn(Sample.found(outcome))).toArray();
          double stretch = goal.pairStretch().orElseThrow().factor();
          for (int pair = 0; pair < network.length; pair++) {
            assertThat((double) inside[pair]).isLessThanOrEqualTo(stretch * network[pair]);
          }
          assertThat(Sample.found(outcome).messages()).isEqualTo(outcome.messages());
          assertThat(outcome.routersWithState()).isZero();
        });
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void scalingAllCostsChangesNoLink(Algorithm algorithm) {
    Sample.forAll(
        Sample.large(30),
        sample -> {
          Graph.Builder scaled = Graph.builder(sample.graph().size());
          for (int a = 0; a < sample.graph().size(); a++) {
            for (Graph.Arc arc : sample.graph().arcs(a)) {
              scaled.link(a, arc.to(), arc.cost() << 32);
            }
          }
          Sample same = new Sample(sample.seed(), scaled.build(), sample.members(), sample.alpha());
          assertThat(same.build(algorithm).working().links().keySet())
              .isEqualTo(sample.build(algorithm).working().links().keySet());
        });
  }

  private static Goal paired(Algorithm algorithm, Sample sample) {
    Stretch pairs = new Stretch(1 + sample.seed() % 3 * 0.25);
    return new Goal(algorithm, sample.alpha(), Optional.of(pairs), false);
  }
}
