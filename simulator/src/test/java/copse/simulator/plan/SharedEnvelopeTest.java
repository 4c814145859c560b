package copse.simulator.plan;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.network.Envelope;
import copse.core.value.Algorithm;
import copse.core.value.Goal;
import copse.core.value.Stretch;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The poll of all members, from 0 down a line that forks at the member 3. */
class SharedEnvelopeTest {
  private static final RoutingTables FORK = new RoutingTables(Graphs.of("0-1 1-2 2-3 3-4 3-5"));

  @Test
  void aPollCrossesALinkOnceForAllThatLieBeyond() {
    assertThat(polls())
        .containsExactlyInAnyOrder(
            "to 1 for [3, 4, 5]",
            "to 2 for [3, 4, 5]",
            "to 3 for [3]",
            "to 3 for [4, 5]",
            "to 4 for [4]",
            "to 5 for [5]");
  }

  private static List<String> polls() {
    List<String> polls = new ArrayList<>();
    SearchSimulation.Outcome outcome =
        new SearchSimulation(FORK)
            .observedBy(
                (at, from, to, message) -> {
                  if (message instanceof Envelope envelope && envelope.kind().equals("Poll")) {
                    List<Integer> members =
                        envelope.destinations().stream().map(Graph::position).toList();
                    polls.add("to " + to + " for " + members);
                  }
                })
            .run(List.of(0, 3, 4, 5), Goal.of(Algorithm.LEAN, Stretch.DEFAULT));
    assertThat(Sample.found(outcome).working().links()).hasSize(5);
    assertThat(Sample.found(outcome).messages()).isEqualTo(outcome.messages());
    return polls;
  }
}
