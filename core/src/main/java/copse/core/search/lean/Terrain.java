package copse.core.search.lean;

import copse.core.graph.Arcs;
import copse.core.graph.IndexedGraph;
import copse.core.value.Distance;
import copse.core.value.Link;
import copse.core.value.LinkLoad;
import copse.core.value.NodeId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;

/** What a tree is planned on: a mesh, the median, and how far from it each member may be. */
final class Terrain {
  private static final long NO_MEMBER = -1;

  private final IndexedGraph graph;
  private final int median;
  private final List<Integer> members;
  private final long[] limit;
  private final long[] direct;
  private final Map<Long, LinkLoad> loads = new HashMap<>();

  /** The mesh connects the members. A limit that it cannot meet is widened until it can. */
  Terrain(
      IndexedGraph graph,
      NodeId median,
      SortedMap<NodeId, Distance> limits,
      Map<Link, LinkLoad> loads) {
    loads.forEach(
        (link, load) -> this.loads.put(key(graph.number(link.a()), graph.number(link.b())), load));
    this.graph = graph;
    this.median = graph.number(median);
    members = limits.keySet().stream().map(graph::number).toList();
    direct = graph.distances(this.median);
    limit = new long[graph.size()];
    Arrays.fill(limit, NO_MEMBER);
    limits.forEach(
        (member, most) -> {
          int number = graph.number(member);
          limit[number] = Math.max(direct[number], Math.min(most.cost(), Arcs.FAR / 2));
        });
  }

  /** What a tree pays for a link, in sixteenths of a unit of cost. */
  static long price(long cost, LinkLoad load) {
    return 16 * cost + Math.round(16 * cost * load.surcharge());
  }

  long price(IndexedGraph.Edge edge) {
    return loads.isEmpty()
        ? 16 * edge.cost()
        : price(edge.cost(), loads.getOrDefault(key(edge.from(), edge.to()), LinkLoad.NONE));
  }

  long price(Collection<IndexedGraph.Edge> edges) {
    return edges.stream().mapToLong(this::price).sum();
  }

  private static long key(int one, int other) {
    return (long) Math.min(one, other) << Integer.SIZE | Math.max(one, other);
  }

  IndexedGraph graph() {
    return graph;
  }

  int median() {
    return median;
  }

  List<Integer> members() {
    return members;
  }

  boolean isMember(int router) {
    return limit[router] != NO_MEMBER;
  }

  long limit(int member) {
    return limit[member];
  }

  /** The distance from the median in the whole mesh. */
  long direct(int router) {
    return direct[router];
  }

  /** A shortest path from a router to the median. */
  List<IndexedGraph.Edge> shortestPath(int router) {
    List<IndexedGraph.Edge> path = new ArrayList<>();
    int at = router;
    while (at != median) {
      IndexedGraph.Edge step =
          graph.edges(at).stream()
              .filter(edge -> direct[edge.to()] + edge.cost() == direct[edge.from()])
              .findFirst()
              .orElseThrow();
      path.add(step);
      at = step.to();
    }
    return path;
  }
}
