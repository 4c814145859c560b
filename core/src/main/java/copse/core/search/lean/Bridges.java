package copse.core.search.lean;

import copse.core.graph.Heap;
import copse.core.graph.IndexedGraph;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Finds paths from loose routers to a tree, cheapest first, that keep the members behind them
 * within their limits. A router's slack is how deep in the tree it may end up.
 */
final class Bridges {
  private final Terrain terrain;
  private final long[] depth;
  private final long budget;
  private final List<Stub> stubs = new ArrayList<>();
  private final Heap queue = new Heap();

  /** A dearer path to a router is followed only if it has more slack than this. */
  private final long[] mostSlack;

  /** The start of a bridge, up to a router. */
  private record Stub(int router, long price, long slack, @Nullable Stub before) {}

  /**
   * Prepares a search for bridges whose price is within a budget.
   *
   * @param depth each router's distance from the median in the tree; {@link Arcs#FAR} if not on it
   */
  Bridges(Terrain terrain, long[] depth, long budget) {
    this.terrain = terrain;
    this.depth = depth;
    this.budget = budget;
    mostSlack = new long[depth.length];
    Arrays.fill(mostSlack, -1);
  }

  void startAt(int router, long slack) {
    offer(router, 0, slack, null);
  }

  /** The next bridge. Its edges point toward the tree, and the one that touches it comes first. */
  Optional<List<IndexedGraph.Edge>> next() {
    while (!queue.isEmpty()) {
      Stub stub = stubs.get(queue.remove());
      int router = stub.router();
      if (stub.slack() <= mostSlack[router]) {
        continue;
      }
      mostSlack[router] = stub.slack();
      if (depth[router] <= stub.slack()) {
        return Optional.of(edges(stub));
      }
      for (IndexedGraph.Edge edge : terrain.graph().edges(router)) {
        offer(edge.to(), stub.price() + terrain.price(edge), stub.slack() - edge.cost(), stub);
      }
    }
    return Optional.empty();
  }

  private void offer(int router, long price, long slack, @Nullable Stub before) {
    if (price <= budget && slack >= terrain.direct(router) && slack > mostSlack[router]) {
      queue.add(price, stubs.size());
      stubs.add(new Stub(router, price, slack, before));
    }
  }

  private static List<IndexedGraph.Edge> edges(Stub last) {
    List<IndexedGraph.Edge> edges = new ArrayList<>();
    Stub stub = last;
    for (Stub before = last.before(); before != null; before = before.before()) {
      edges.add(
          new IndexedGraph.Edge(before.router(), stub.router(), before.slack() - stub.slack()));
      stub = before;
    }
    return edges;
  }
}
