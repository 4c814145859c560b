package copse.core.search.lean;

import copse.core.graph.IndexedGraph;
import copse.core.structure.Subgraph;
import copse.core.value.Distance;
import copse.core.value.Link;
import copse.core.value.NodeId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * A minimum spanning tree of the members, by their distances. It costs at most twice a minimum
 * Steiner tree, which gives ρ = 2. Only the tree is kept as the members' distances come in, and
 * their order does not change it.
 */
final class Backbone {
  private static final Comparator<IndexedGraph.Edge> SHORTEST_FIRST =
      Comparator.comparingLong(IndexedGraph.Edge::cost)
          .thenComparingInt(IndexedGraph.Edge::from)
          .thenComparingInt(IndexedGraph.Edge::to);

  private final List<NodeId> members;
  private final List<IndexedGraph.Edge> tree = new ArrayList<>();

  Backbone(List<NodeId> members) {
    this.members = members;
  }

  /** Kruskal's algorithm on the tree so far and one member's distances to the earlier ones. */
  void add(int rank, List<Distance> distances) {
    List<IndexedGraph.Edge> candidates = new ArrayList<>(tree);
    for (int other = 0; other < rank; other++) {
      candidates.add(new IndexedGraph.Edge(other, rank, Math.max(1, distances.get(other).cost())));
    }
    candidates.sort(SHORTEST_FIRST);
    int[] leader = IntStream.range(0, members.size()).toArray();
    tree.clear();
    for (IndexedGraph.Edge edge : candidates) {
      int one = find(leader, edge.from());
      int other = find(leader, edge.to());
      if (one != other) {
        leader[one] = other;
        tree.add(edge);
      }
    }
  }

  Subgraph pairs() {
    Map<Link, Distance> pairs = new TreeMap<>();
    for (IndexedGraph.Edge edge : tree) {
      pairs.put(
          Link.between(members.get(edge.from()), members.get(edge.to())),
          new Distance(edge.cost()));
    }
    return new Subgraph(pairs);
  }

  private static int find(int[] leader, int member) {
    int at = member;
    while (leader[at] != at) {
      leader[at] = leader[leader[at]];
      at = leader[at];
    }
    return at;
  }
}
