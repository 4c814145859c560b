package copse.simulator.plan;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.network.Relay;
import copse.core.search.SearchResult;
import copse.core.value.Algorithm;
import copse.core.value.Goal;
import copse.core.value.NodeId;
import copse.core.value.Stretch;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Members at the two ends of a long line. */
class LongPathTest {
  private static SearchSimulation.Outcome search(int hops, Algorithm algorithm) {
    Graph.Builder line = Graph.builder(hops + 1);
    for (int i = 0; i < hops; i++) {
      line.link(i, i + 1, 1);
    }
    return new SearchSimulation(new RoutingTables(line.build()))
        .run(List.of(0, hops), Goal.of(algorithm, Stretch.DEFAULT));
  }

  @Test
  void aPathAtTheLimitIsFound() {
    assertThat(search(Relay.MAX_HOPS, Algorithm.LEAN).result())
        .isInstanceOf(SearchResult.Found.class);
  }

  @ParameterizedTest
  @CsvSource({"2049, LEAN", "2049, PAPER", "20000, LEAN"})
  void aLongerOneIsRefusedForItsLengthWithoutBeingWalked(int hops, Algorithm algorithm) {
    SearchSimulation.Outcome outcome = search(hops, algorithm);
    assertThat(outcome.result())
        .isInstanceOfSatisfying(
            SearchResult.Failed.class,
            failed -> {
              assertThat(failed.refusal().describe(NodeId::toString)).endsWith("of 2048 hops");
              assertThat(failed.refusal().isPassing()).isFalse();
            });
    assertThat(outcome.messages()).isLessThan(20_000);
  }
}
