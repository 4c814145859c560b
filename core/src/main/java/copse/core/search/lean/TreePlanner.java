package copse.core.search.lean;

import copse.core.graph.IndexedGraph;
import copse.core.value.Link;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Chooses the best trees that the chart offers, with no message sent. */
final class TreePlanner {
  /** A tree that first reaches out to a far member often has a better trunk. */
  private static final int FAR_STARTS = 5;

  private static final int SHORTLIST = 3;

  private final Terrain terrain;

  TreePlanner(Terrain terrain) {
    this.terrain = terrain;
  }

  /**
   * A few trees that keep every limit, best first. The best costs no more than the tree that the
   * Median-Control DFS gives, for which Theorem 1 holds with ρ = 2.
   *
   * @param incumbent links that held a good tree before
   */
  List<Tree> shortlist(Set<Link> incumbent) {
    List<Tree> starts =
        Stream.of(
                MedianControlDfs.shorten(terrain, Growth.ignoringLimits(terrain)),
                Growth.withinLimits(terrain, terrain.median()),
                Tree.within(terrain, edges(incumbent)))
            .filter(Tree::keepsLimits)
            .sorted(Tree.BETTER_FIRST)
            .toList();
    Exchange exchange = new Exchange(terrain);
    List<Tree> improved = new ArrayList<>();
    for (Tree start : starts) {
      if (!exchange.exhausted()) {
        improved.add(exchange.improve(start));
      }
    }
    for (int member : farthestMembers()) {
      if (!exchange.exhausted()) {
        improved.add(exchange.improve(Growth.withinLimits(terrain, member)));
      }
    }
    return improved.stream().distinct().sorted(Tree.BETTER_FIRST).limit(SHORTLIST).toList();
  }

  private List<Integer> farthestMembers() {
    return terrain.members().stream()
        .sorted(Comparator.comparingLong(member -> -terrain.direct(member)))
        .limit(FAR_STARTS)
        .toList();
  }

  private List<IndexedGraph.Edge> edges(Set<Link> links) {
    IndexedGraph graph = terrain.graph();
    return IntStream.range(0, graph.size())
        .mapToObj(graph::edges)
        .flatMap(List::stream)
        .filter(edge -> edge.from() < edge.to() && links.contains(graph.link(edge)))
        .toList();
  }
}
