package copse.core.search.lean;

import copse.core.graph.IndexedGraph;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The paper's Median-Control DFS, run by the median on a tree that it holds. Each router keeps the
 * least distance that it has been offered (Khuller, Raghavachari and Young). That is never more
 * than the paper's Dist_G + Dist_TP, so Lemmas 3 and 4 carry over.
 */
final class MedianControlDfs {
  private MedianControlDfs() {}

  /** Adds a shortest path for each member that is too far, then keeps what the members use. */
  static Tree shorten(Terrain terrain, Tree tree) {
    List<IndexedGraph.Edge> edges = new ArrayList<>(tree.edges());
    long[] offered = terrain.graph().arcs().unreached();
    offered[terrain.median()] = 0;
    for (IndexedGraph.Edge step : tour(terrain.median(), tree)) {
      int router = step.to();
      offered[router] = Math.min(offered[router], offered[step.from()] + step.cost());
      if (terrain.isMember(router) && offered[router] > terrain.limit(router)) {
        edges.addAll(terrain.shortestPath(router));
        offered[router] = terrain.direct(router);
      }
    }
    return Tree.within(terrain, edges);
  }

  /** The DFS's steps: down and later up each edge. */
  private static List<IndexedGraph.Edge> tour(int median, Tree tree) {
    Map<Integer, List<IndexedGraph.Edge>> unexplored = tree.branches();
    Deque<IndexedGraph.Edge> ahead = new ArrayDeque<>(unexplored.getOrDefault(median, List.of()));
    Set<Integer> visited = new HashSet<>(List.of(median));
    List<IndexedGraph.Edge> tour = new ArrayList<>();
    while (!ahead.isEmpty()) {
      IndexedGraph.Edge step = ahead.pop();
      tour.add(step);
      if (visited.add(step.to())) {
        ahead.push(new IndexedGraph.Edge(step.to(), step.from(), step.cost()));
        unexplored.getOrDefault(step.to(), List.of()).forEach(ahead::push);
      }
    }
    return tour;
  }
}
