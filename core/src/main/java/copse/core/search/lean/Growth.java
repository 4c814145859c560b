package copse.core.search.lean;

import copse.core.graph.Arcs;
import copse.core.graph.IndexedGraph;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntToLongFunction;

/**
 * Grows a tree from the median, nearest member first, attaching each at any router that is already
 * on it (Takahashi and Matsuyama).
 */
final class Growth {
  private Growth() {}

  /** Phase 1's tree: it costs no more than the backbone. */
  static Tree ignoringLimits(Terrain terrain) {
    return grow(terrain, terrain.median(), member -> Arcs.FAR / 2);
  }

  /** Uses only attachments that keep the member within its limit, and takes one member first. */
  static Tree withinLimits(Terrain terrain, int first) {
    return grow(terrain, first, terrain::limit);
  }

  private static Tree grow(Terrain terrain, int first, IntToLongFunction limit) {
    IndexedGraph graph = terrain.graph();
    long[] depth = graph.arcs().unreached();
    depth[terrain.median()] = 0;
    long[] gap = graph.distances(terrain.median());
    List<IndexedGraph.Edge> edges = new ArrayList<>();
    List<Integer> waiting = new ArrayList<>(terrain.members());
    Comparator<Integer> nearest =
        Comparator.comparingLong(other -> other == first ? -1 : gap[other]);
    while (!waiting.isEmpty()) {
      Integer member = Collections.min(waiting, nearest);
      waiting.remove(member);
      Bridges bridges = new Bridges(terrain, depth, Arcs.FAR);
      bridges.startAt(member, limit.applyAsLong(member));
      List<IndexedGraph.Edge> path = bridges.next().orElseThrow();
      path.forEach(edge -> depth[edge.from()] = depth[edge.to()] + edge.cost());
      edges.addAll(path);
      graph.approach(gap, path.stream().map(IndexedGraph.Edge::from).toList());
    }
    return Tree.within(terrain, edges);
  }
}
