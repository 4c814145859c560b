package copse.simulator.plan;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.search.Signal;
import copse.core.search.Step;
import copse.core.search.paper.MedianControl;
import copse.core.search.path.Trace;
import copse.core.structure.Structure;
import copse.core.value.Algorithm;
import copse.core.value.Goal;
import copse.core.value.Link;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

/** The paper's phases, seen from the messages that cross the links. */
class PaperTest {
  /** One run: the routers in the order of the Median-Control DFS, and the members that joined S. */
  private static final class Transcript {
    private final List<Integer> tour = new ArrayList<>();
    private final Set<Link> treeLinks = new HashSet<>();
    private final Set<Integer> shortcuts = new TreeSet<>();
    private final Structure structure;
    private long tourCost;
    private int phase2Messages;

    Transcript(Sample sample) {
      SearchSimulation simulation =
          sample
              .simulation()
              .observedBy(
                  (at, from, to, message) -> {
                    if (message instanceof Signal signal) {
                      note(sample.graph(), from, to, signal.step());
                    }
                  });
      Goal goal = Goal.of(Algorithm.PAPER, sample.alpha());
      structure = Sample.found(simulation.run(sample.members(), goal));
    }

    private void note(Graph graph, int from, int to, Step step) {
      if (step instanceof MedianControl.Dfs) {
        tour.add(to);
        treeLinks.add(Sample.link(from, to));
        tourCost += graph.arc(from, to).orElseThrow().cost();
        phase2Messages++;
      } else if (step instanceof Trace trace && !trace.errand().lay()) {
        shortcuts.add(Graph.position(trace.errand().from()));
        phase2Messages++;
      }
    }

    double treeCost() {
      return tourCost / 2.0;
    }
  }

  @Test
  void phase1GivesATreeWhoseLeavesAreMembers() {
    Sample.forAll(
        Sample.large(100),
        sample -> {
          Transcript run = new Transcript(sample);
          assertThat(run.tour).containsAll(sample.members()).hasSize(2 * run.treeLinks.size());
          assertThat(new HashSet<>(run.tour)).hasSize(run.treeLinks.size() + 1);
          assertThat(
                  run.tour.stream().filter(router -> Collections.frequency(run.tour, router) == 1))
              .isSubsetOf(sample.members());
        });
  }

  @Test
  void exactlyTheMembersThatFailTheTestOfLemma3JoinS() {
    Sample.forAll(
        Sample.large(200),
        sample -> {
          Transcript run = new Transcript(sample);
          long[] toMedian = sample.distances()[sample.median()];
          long[][] inTree = sample.distances(run.treeLinks::contains);
          Set<Integer> expected = new TreeSet<>();
          int last = sample.median();
          for (int router : new LinkedHashSet<>(run.tour)) {
            if (sample.members().contains(router)
                && router != sample.median()
                && toMedian[last] + inTree[last][router]
                    > sample.alpha().factor() * toMedian[router]) {
              expected.add(router);
              last = router;
            }
          }
          assertThat(run.shortcuts).isEqualTo(expected);
        });
  }

  @Test
  void lemma4ShortcutsAddLittleToTheTree() {
    Sample.forAll(
        Sample.large(200),
        sample -> {
          Transcript run = new Transcript(sample);
          assertThat(run.structure.working().links().keySet()).containsAll(run.treeLinks);
          assertThat((double) run.structure.working().cost().cost())
              .isLessThanOrEqualTo(growth(sample) * run.treeCost());
        });
  }

  @Test
  void lemma5TheTreeIsWithinLogMOfTheOptimum() {
    Sample.forAll(
        Sample.small(300),
        sample ->
            assertThat(new Transcript(sample).treeCost())
                .isLessThanOrEqualTo(rho(sample) * sample.steinerCost()));
  }

  @Test
  void lemma7BoundsTheMessagesOfPhase2() {
    Sample.forAll(
        Sample.small(300),
        sample ->
            assertThat((double) new Transcript(sample).phase2Messages)
                .isPositive()
                .isLessThanOrEqualTo(2 * rho(sample) * growth(sample) * sample.steinerCost()));
  }

  private static double rho(Sample sample) {
    return Algorithm.PAPER.rho(sample.members().size());
  }

  private static double growth(Sample sample) {
    return 1 + 2 / (sample.alpha().factor() - 1);
  }
}
