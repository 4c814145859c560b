package copse.simulator.plan;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.search.SearchResult;
import copse.core.structure.Figures;
import copse.core.structure.Structure;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Distance;
import copse.core.value.Goal;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.core.value.Stretch;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Searches on networks where some links are full. */
class DetourTest {
  private static final String RING = "0-1 1-2 2-3 3-4 4-5 5-0";

  private static Refusal full(Link link) {
    return new Refusal.LinkFull(link, new Bandwidth(10_000_000), new Bandwidth(1_000_000));
  }

  private static SearchSimulation.Obstacles blocking(Predicate<Link> isFull) {
    return (from, to) -> Optional.of(Sample.link(from, to)).filter(isFull).map(DetourTest::full);
  }

  private static Predicate<Link> someLinks(long seed) {
    return link ->
        new SplittableRandom(
                    Objects.hash(seed, Graph.position(link.a()), 1000 * Graph.position(link.b())))
                .nextInt(4 + (int) (seed % 5) * 4)
            == 0;
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void aStructureIsFoundExactlyIfUsableLinksGiveOne(Algorithm algorithm) {
    Set<String> seen = new TreeSet<>();
    Sample.forAll(
        Sample.large(300),
        sample -> {
          Optional<Stretch> pairs = Optional.of(new Stretch(2)).filter(b -> sample.seed() % 4 == 1);
          Goal goal = new Goal(algorithm, sample.alpha(), pairs, sample.seed() % 3 == 0);
          Predicate<Link> isFull = someLinks(sample.seed());
          SearchSimulation.Outcome outcome =
              sample.simulation().withObstacles(blocking(isFull)).run(sample.members(), goal);
          long[][] usable = sample.distances(isFull.negate());
          if (meets(sample, goal, usable)) {
            Structure structure = Sample.found(outcome);
            assertThat(structure.working().links().keySet()).noneMatch(isFull);
            assertThat(meets(sample, goal, sample.distancesIn(structure))).isTrue();
            assertThat(structure.messages()).isEqualTo(outcome.messages());
            assertThat(outcome.routersWithState()).isZero();
            seen.add(structure.detoured() ? "detoured" : "direct");
          } else {
            SearchResult.Failed failed = Sample.failed(outcome);
            Refusal cause =
                failed.refusal() instanceof Refusal.TooFar far ? far.obstacle() : failed.refusal();
            assertThat(((Refusal.LinkFull) cause).link()).matches(isFull);
            assertThat(failed.stranded()).isNotEmpty().hasSizeLessThan(sample.members().size());
            seen.add(failed.refusal().reason());
          }
        });
    assertThat(seen).containsExactly("detoured", "direct", "link_full", "too_far");
  }

  private static boolean meets(Sample sample, Goal goal, long[][] distance) {
    long[][] network = sample.distances();
    int median = sample.median();
    double pairs = goal.pairStretch().map(Stretch::factor).orElse(Double.MAX_VALUE);
    for (int a : sample.members()) {
      for (int b : sample.members()) {
        double stretch = a == median ? Math.min(pairs, goal.alpha().factor()) : pairs;
        if (distance[a][b] >= Sample.FAR
            || (!goal.allowDetour() && distance[a][b] > stretch * network[a][b])) {
          return false;
        }
      }
    }
    return true;
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void detoursDoNotDependOnMessageOrder(Algorithm algorithm) {
    Sample.forAll(
        Sample.large(60),
        sample -> {
          Goal goal = new Goal(algorithm, sample.alpha(), Optional.empty(), true);
          SearchSimulation simulation =
              sample.simulation().withObstacles(blocking(someLinks(sample.seed())));
          if (simulation.run(sample.members(), goal).result() instanceof SearchResult.Found first) {
            assertThat(Sample.found(simulation.shuffled(-1).run(sample.members(), goal)).working())
                .isEqualTo(first.structure().working());
          }
        });
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void aDetourPastAlphaIsRefusedWithItsLengthUnlessAllowed(Algorithm algorithm) {
    SearchSimulation ring =
        Graphs.simulate(RING).withObstacles(blocking(Sample.link(0, 1)::equals));
    NodeId member = NodeId.numbered(2);
    assertThat(Sample.failed(ring.run(List.of(0, 2), Goal.of(algorithm, Stretch.DEFAULT))))
        .isEqualTo(
            new SearchResult.Failed(
                new Refusal.TooFar(
                    member,
                    NodeId.numbered(0),
                    new Distance(4),
                    new Distance(3),
                    full(Sample.link(0, 1))),
                List.of(member)));

    Goal allowed = new Goal(algorithm, Stretch.DEFAULT, Optional.empty(), true);
    Structure structure = Sample.found(ring.run(List.of(0, 2), allowed));
    assertThat(structure.detoured()).isTrue();
    assertThat(Figures.of(structure, allowed).stretch()).isEqualTo(2);
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void theMemberBehindFullLinksIsTheStrandedOne(Algorithm algorithm) {
    for (int member = 0; member < 4; member++) {
      NodeId cutOff = NodeId.numbered(member);
      SearchSimulation ring =
          Graphs.simulate(RING)
              .withObstacles(blocking(link -> link.a().equals(cutOff) || link.b().equals(cutOff)));
      SearchResult.Failed failed =
          Sample.failed(ring.run(List.of(0, 1, 2, 3), Goal.of(algorithm, new Stretch(10))));
      assertThat(failed.stranded()).containsExactly(cutOff);
    }
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void ofEqualWaysThatAreFullTheRefusalNamesTheOneThatWouldBeUsed(Algorithm algorithm) {
    SearchSimulation grid = Graphs.simulate("0-1 1-2 3-4 4-5 6-7 7-8 0-3 3-6 1-4 4-7 2-5 5-8");
    List<Integer> members = List.of(1, 5, 6);
    Goal goal = Goal.of(algorithm, Stretch.DEFAULT);
    Structure withRoom = Sample.found(grid.run(members, goal));

    SearchResult.Failed failed =
        Sample.failed(grid.withObstacles(blocking(link -> true)).run(members, goal));

    assertThat(withRoom.working().links())
        .containsKey(((Refusal.LinkFull) failed.refusal()).link());
  }
}
