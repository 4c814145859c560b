package copse.simulator.plan;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.search.SearchResult;
import copse.core.structure.Structure;
import copse.core.value.Algorithm;
import copse.core.value.Goal;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Stretch;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * A seeded random request on a random connected graph, with centralised answers to check against.
 */
record Sample(long seed, Graph graph, List<Integer> members, Stretch alpha) {
  static final long FAR = Long.MAX_VALUE / 4;
  private static final double[] ALPHAS = {1, 1.1, 1.25, 1.5, 2, 3};

  /** Up to 12 routers, so that the exact optimum is quick to find. */
  static Stream<Sample> small(int count) {
    return LongStream.range(0, count).mapToObj(seed -> of(seed, 12));
  }

  static Stream<Sample> large(int count) {
    return LongStream.range(0, count).mapToObj(seed -> of(seed, 40));
  }

  /** Odd seeds have unequal costs. Of seven, one is a pair, one adjacent and one all routers. */
  private static Sample of(long seed, int mostRouters) {
    SplittableRandom random = new SplittableRandom(seed);
    int size = random.nextInt(2, mostRouters + 1);
    int mostCost = seed % 2 == 0 ? 1 : 20;
    List<Integer> order = new ArrayList<>(IntStream.range(0, size).boxed().toList());
    Collections.shuffle(order, new Random(seed));
    Graph.Builder builder = Graph.builder(size);
    for (int i = 1; i < size; i++) {
      int earlier = random.nextInt(Math.max(0, i - 3), i);
      builder.link(order.get(i), order.get(earlier), 1 + random.nextInt(mostCost));
    }
    for (int extra = random.nextInt(size); extra > 0; extra--) {
      builder.link(random.nextInt(size), random.nextInt(size), 1 + random.nextInt(mostCost));
    }
    Graph graph = builder.build();
    Collections.shuffle(order, new Random(~seed));
    List<Integer> members =
        switch ((int) (seed % 7)) {
          case 0 -> order.subList(0, 2);
          case 1 -> List.of(order.get(0), graph.arcs(order.get(0)).get(0).to());
          case 2 -> order;
          default -> order.subList(0, random.nextInt(2, size + 1));
        };
    Stretch alpha = new Stretch(ALPHAS[random.nextInt(ALPHAS.length)]);
    return new Sample(seed, graph, members.stream().sorted().toList(), alpha);
  }

  /** Messages arrive in an order that the seed decides. */
  SearchSimulation simulation() {
    return new SearchSimulation(new RoutingTables(graph)).shuffled(seed);
  }

  Structure build(Algorithm algorithm) {
    return found(simulation().run(members, Goal.of(algorithm, alpha)));
  }

  static Structure found(SearchSimulation.Outcome outcome) {
    assertThat(outcome.result()).isInstanceOf(SearchResult.Found.class);
    return ((SearchResult.Found) outcome.result()).structure();
  }

  static SearchResult.Failed failed(SearchSimulation.Outcome outcome) {
    assertThat(outcome.result()).isInstanceOf(SearchResult.Failed.class);
    return (SearchResult.Failed) outcome.result();
  }

  static Link link(int a, int b) {
    return Link.between(NodeId.numbered(a), NodeId.numbered(b));
  }

  /** Runs a check on each sample, and names the seed of one that fails. */
  static void forAll(Stream<Sample> samples, Consumer<Sample> check) {
    samples.forEach(
        sample -> {
          try {
            check.accept(sample);
          } catch (AssertionError | RuntimeException failure) {
            throw new AssertionError("seed " + sample.seed(), failure);
          }
        });
  }

  long[][] distances() {
    return distances(link -> true);
  }

  long[][] distancesIn(Structure structure) {
    return distances(structure.working().links()::containsKey);
  }

  /** Floyd and Warshall's algorithm on some of the links. */
  long[][] distances(Predicate<Link> usable) {
    int size = graph.size();
    long[][] distance = new long[size][size];
    for (int a = 0; a < size; a++) {
      Arrays.fill(distance[a], FAR);
      distance[a][a] = 0;
      for (Graph.Arc arc : graph.arcs(a)) {
        distance[a][arc.to()] = usable.test(link(a, arc.to())) ? arc.cost() : FAR;
      }
    }
    for (int via = 0; via < size; via++) {
      for (long[] from : distance) {
        for (int to = 0; to < size; to++) {
          from[to] = Math.min(from[to], from[via] + distance[via][to]);
        }
      }
    }
    return distance;
  }

  /** The distances of all ordered pairs of members. */
  LongStream pairs(long[][] distance) {
    return members.stream().flatMapToLong(a -> members.stream().mapToLong(b -> distance[a][b]));
  }

  /** The lowest member with the least sum of distances. */
  int median() {
    long[][] distance = distances();
    return Collections.min(
        members,
        Comparator.comparingLong(a -> members.stream().mapToLong(b -> distance[a][b]).sum()));
  }

  /** W(T*): the cheapest spanning tree of the members and any set of other routers. */
  long steinerCost() {
    long[][] distance = distances();
    int required = members.stream().mapToInt(member -> 1 << member).sum();
    return IntStream.range(0, 1 << graph.size())
        .filter(routers -> (routers & required) == required)
        .mapToLong(routers -> spanningCost(routers, distance))
        .min()
        .orElseThrow();
  }

  private static long spanningCost(int routers, long[][] distance) {
    long[] gap = distance[Integer.numberOfTrailingZeros(routers)].clone();
    long cost = 0;
    int waiting = routers;
    while (waiting != 0) {
      int nearest = Integer.numberOfTrailingZeros(waiting);
      for (int router = 0; router < gap.length; router++) {
        nearest = (waiting >> router & 1) == 1 && gap[router] < gap[nearest] ? router : nearest;
      }
      waiting &= ~(1 << nearest);
      cost += gap[nearest];
      for (int router = 0; router < gap.length; router++) {
        gap[router] = Math.min(gap[router], distance[nearest][router]);
      }
    }
    return cost;
  }
}
