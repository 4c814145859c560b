package copse.core.search.lean;

import copse.core.graph.Arcs;
import copse.core.graph.IndexedGraph;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * A tree from the median whose leaves are all members.
 *
 * @param edges each from parent to child, and after the edge to its parent
 * @param price its cost with the surcharges for full links
 * @param spread the sum of the distances between members
 * @param keepsLimits whether it reaches every member within its limit
 */
record Tree(
    List<IndexedGraph.Edge> edges, long cost, long price, double spread, boolean keepsLimits) {
  static final Comparator<Tree> BETTER_FIRST =
      Comparator.comparingLong(Tree::price).thenComparingDouble(Tree::spread);

  /** Keeps only the members' shortest paths to the median among some edges. */
  static Tree within(Terrain terrain, List<IndexedGraph.Edge> edges) {
    long[] depth = terrain.graph().arcs().unreached();
    depth[terrain.median()] = 0;
    List<IndexedGraph.Edge> shortest = new ArrayList<>();
    terrain
        .graph()
        .arcs(edges)
        .search(
            depth,
            List.of(terrain.median()),
            Arcs.FAR,
            (router, parent) ->
                shortest.add(new IndexedGraph.Edge(parent, router, depth[router] - depth[parent])));
    int[] membersBelow = new int[depth.length];
    boolean keepsLimits = true;
    for (int member : terrain.members()) {
      membersBelow[member] = 1;
      keepsLimits &= depth[member] <= terrain.limit(member);
    }
    List<IndexedGraph.Edge> kept = new ArrayList<>();
    long cost = 0;
    double spread = 0;
    for (int i = shortest.size() - 1; i > 0; i--) {
      IndexedGraph.Edge edge = shortest.get(i);
      int below = membersBelow[edge.to()];
      if (below > 0) {
        kept.add(edge);
        membersBelow[edge.from()] += below;
        cost += edge.cost();
        spread += (double) edge.cost() * below * (terrain.members().size() - below);
      }
    }
    Collections.reverse(kept);
    return new Tree(kept, cost, terrain.price(kept), spread, keepsLimits);
  }

  /** Every router but the median. */
  List<Integer> routers() {
    return edges.stream().map(IndexedGraph.Edge::to).toList();
  }

  /** The edges to each router's children. */
  Map<Integer, List<IndexedGraph.Edge>> branches() {
    return edges.stream().collect(Collectors.groupingBy(IndexedGraph.Edge::from));
  }
}
