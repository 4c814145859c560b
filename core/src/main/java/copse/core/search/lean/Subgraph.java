package copse.core.search.lean;

import copse.core.search.graph.Heap;
import copse.core.search.graph.Mesh;
import java.util.Arrays;
import java.util.List;

/** Some edges of a mesh, indexed for shortest-path searches that keep to them. */
final class Subgraph {
  private static final int END = -1;

  private final List<Mesh.Edge> edges;

  /** Linked lists of each router's edge ends. End 2i is edge i's from, and 2i + 1 its to. */
  private final int[] firstEnd;

  private final int[] nextEnd;

  /** Is told of each router that a search reaches, nearest first. */
  interface Visitor {
    /** A source is its own parent. */
    void reached(int router, int parent);
  }

  Subgraph(Mesh mesh, List<Mesh.Edge> edges) {
    this.edges = edges;
    firstEnd = new int[mesh.size()];
    Arrays.fill(firstEnd, END);
    nextEnd = new int[2 * edges.size()];
    for (int end = 0; end < nextEnd.length; end++) {
      int router = router(end);
      nextEnd[end] = firstEnd[router];
      firstEnd[router] = end;
    }
  }

  /** Dijkstra's algorithm from sources that start at the distances already in the array. */
  void search(long[] distance, List<Integer> sources, Visitor visitor) {
    int[] parent = new int[distance.length];
    Heap queue = new Heap();
    for (int source : sources) {
      parent[source] = source;
      queue.add(distance[source], source);
    }
    while (!queue.isEmpty()) {
      long here = queue.leastKey();
      int router = queue.remove();
      if (here > distance[router]) {
        continue;
      }
      visitor.reached(router, parent[router]);
      for (int end = firstEnd[router]; end != END; end = nextEnd[end]) {
        int next = router(end ^ 1);
        long offer = here + edges.get(end / 2).cost();
        if (offer < distance[next]) {
          distance[next] = offer;
          parent[next] = router;
          queue.add(offer, next);
        }
      }
    }
  }

  private int router(int end) {
    Mesh.Edge edge = edges.get(end / 2);
    return end % 2 == 0 ? edge.from() : edge.to();
  }
}
