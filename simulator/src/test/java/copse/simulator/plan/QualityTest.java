package copse.simulator.plan;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.structure.Cargo;
import copse.core.structure.Sizing;
import copse.core.structure.Structure;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.NodeId;
import copse.core.value.Protection;
import copse.core.value.RateTable;
import copse.core.value.Rates;
import copse.core.value.Stretch;
import copse.simulator.baseline.Baseline;
import java.awt.geom.Point2D;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Holds the planner's mean cost to exact optima, on seeded networks that look like backbones. Each
 * bound lies just above what the planner reaches, so that a worse one fails.
 */
class QualityTest {
  private static final Bandwidth RATE = Bandwidth.parse("1mbit");
  private static final RateTable EVERYONE = RateTable.of(RATE);
  private static final RateTable UNLIMITED = RateTable.of(RateTable.UNLIMITED);

  private record Solved(Sample sample, long optimum) {}

  private static final List<Solved> BOUNDED =
      solved(backbones(90, 16, 6, 1.1, 1.25, 1.5), Optimum::withinAlpha);

  private static final List<Solved> UNBOUNDED =
      solved(backbones(60, 60, 9, 1000), Optimum::steiner);

  @Test
  void aTreeWithinAlphaCostsNearlyTheLeast() {
    assertThat(mean(BOUNDED, sample -> cost(sample.build(Algorithm.LEAN)))).isLessThan(1.003);
  }

  @Test
  void aTreeWithoutALimitCostsNearlyTheSteinerTree() {
    assertThat(mean(UNBOUNDED, sample -> cost(sample.build(Algorithm.LEAN)))).isLessThan(1.003);
  }

  @Test
  void theNetworksTellAShortestPathTreeFromTheOptimum() {
    for (List<Solved> cases : List.of(BOUNDED, UNBOUNDED)) {
      ToDoubleFunction<Sample> plain =
          sample ->
              cost(
                  Baseline.SHORTEST_PATH_TREE.build(
                      new RoutingTables(sample.graph()), sample.members()));
      assertThat(mean(cases, plain)).isGreaterThan(1.05);
    }
  }

  @Test
  void aConferenceAndABroadcastReserveNearlyTheLeast() {
    ToDoubleFunction<Sample> conference =
        sample -> reserved(sample, EVERYONE, UNLIMITED) / sample.members().size();
    ToDoubleFunction<Sample> broadcast =
        sample -> {
          Map<NodeId, Bandwidth> sender = Map.of(NodeId.numbered(sample.members().get(0)), RATE);
          return reserved(sample, new RateTable(Bandwidth.ZERO, new TreeMap<>(sender)), UNLIMITED);
        };

    assertThat(List.of(mean(BOUNDED, conference), mean(BOUNDED, broadcast)))
        .allSatisfy(ratio -> assertThat(ratio).isLessThan(1.003));
  }

  @Test
  void aHoseReservesNearlyWhatTheBestHubWould() {
    List<Solved> cases = solved(backbones(90, 30, 8, 1.5, 2), Optimum::bestHub);

    assertThat(mean(cases, sample -> reserved(sample, EVERYONE, EVERYONE) / 2)).isLessThan(1.005);
  }

  @Test
  void protectionCostsLittleMoreThanTheLeastThatSurvivesACut() {
    List<Solved> cases = solved(backbones(60, 16, 5, 1.5, 2), Optimum::survivingACut);
    ToDoubleFunction<Sample> cost =
        sample -> {
          Goal goal = Goal.of(Algorithm.LEAN, sample.alpha()).with(Protection.LINKS);
          Structure found = Sample.found(sample.simulation().run(sample.members(), goal));
          assertThat(found.standby().bare()).as("seed %d", sample.seed()).isZero();
          return cost(found);
        };

    assertThat(mean(cases, cost)).isLessThan(1.08);
  }

  private static double cost(Structure structure) {
    return structure.reserved().cost().cost();
  }

  /** Rate times cost over both directions of every link, in units of {@link #RATE}. */
  private static double reserved(Sample sample, RateTable send, RateTable receive) {
    Rates.PerMember rates = new Rates.PerMember(send, receive);
    Goal goal = Goal.of(Algorithm.LEAN, sample.alpha());
    Structure found =
        Sample.found(sample.simulation().run(sample.members(), goal, Optional.of(rates)));
    return Sizing.of(found, rates, Cargo.UNICAST).reserved(found.reserved()) / RATE.bitsPerSecond();
  }

  private static double mean(List<Solved> cases, ToDoubleFunction<Sample> cost) {
    return cases.stream()
        .mapToDouble(each -> cost.applyAsDouble(each.sample) / each.optimum)
        .peek(ratio -> assertThat(ratio).as("nothing beats the optimum").isGreaterThanOrEqualTo(1))
        .average()
        .orElseThrow();
  }

  private static List<Solved> solved(Stream<Sample> samples, ToLongFunction<Optimum> answer) {
    return samples.map(each -> new Solved(each, answer.applyAsLong(new Optimum(each)))).toList();
  }

  private static Stream<Sample> backbones(int count, int routers, int members, double... alphas) {
    return LongStream.range(0, count)
        .mapToObj(seed -> backbone(seed, routers, members, alphas[(int) seed / 2 % alphas.length]));
  }

  /**
   * Cities on a ring round their middle, and half as many links between near ones. Odd seeds cost
   * by length, and even ones by hops.
   */
  private static Sample backbone(long seed, int routers, int members, double alpha) {
    Random random = new Random(seed);
    List<Point2D> cities =
        Stream.<Point2D>generate(
                () -> new Point2D.Double(random.nextInt(-50, 50), random.nextInt(-50, 50)))
            .limit(routers)
            .sorted(Comparator.comparingDouble(city -> Math.atan2(city.getY(), city.getX())))
            .toList();
    Graph.Builder graph = Graph.builder(routers);
    for (int link = 0; link < routers * 3 / 2; link++) {
      int from = link < routers ? link : random.nextInt(routers);
      int to =
          link < routers
              ? (link + 1) % routers
              : random
                  .ints(routers / 3, 2, routers - 1)
                  .mapToObj(step -> (from + step) % routers)
                  .min(
                      Comparator.comparingDouble(
                          city -> cities.get(from).distance(cities.get(city))))
                  .orElseThrow();
      graph.link(
          from, to, seed % 2 == 0 ? 1 : 1 + (long) cities.get(from).distance(cities.get(to)));
    }
    List<Integer> order = new ArrayList<>(IntStream.range(0, routers).boxed().toList());
    Collections.shuffle(order, random);
    return new Sample(
        seed, graph.build(), order.stream().limit(members).sorted().toList(), new Stretch(alpha));
  }
}
