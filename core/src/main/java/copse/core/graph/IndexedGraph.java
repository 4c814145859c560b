package copse.core.graph;

import copse.core.value.Distance;
import copse.core.value.Link;
import copse.core.value.NodeId;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeSet;

/** A graph on a fixed set of routers, numbered in ascending order for quick searches. */
public final class IndexedGraph {

  private final List<NodeId> routers;
  private final Map<NodeId, Integer> numbers = new HashMap<>();
  private final List<List<Edge>> edges = new ArrayList<>();

  private final Arcs arcs;

  /** An edge as its end {@code from} sees it. */
  public record Edge(int from, int to, long cost) {}

  /** Makes a graph of the links, their ends and some further routers. */
  public IndexedGraph(Collection<NodeId> further, SortedMap<Link, Distance> links) {
    SortedSet<NodeId> all = new TreeSet<>(further);
    for (Link link : links.keySet()) {
      all.add(link.a());
      all.add(link.b());
    }
    routers = List.copyOf(all);
    for (NodeId router : routers) {
      numbers.put(router, edges.size());
      edges.add(new ArrayList<>());
    }
    arcs = new Arcs(routers.size(), 2 * links.size());
    links.forEach(this::join);
  }

  /** Adds an edge between two of the graph's routers. */
  public void join(Link ends, Distance cost) {
    int a = number(ends.a());
    int b = number(ends.b());
    edges.get(a).add(new Edge(a, b, cost.cost()));
    edges.get(b).add(new Edge(b, a, cost.cost()));
    arcs.addBothWays(a, b, cost.cost());
  }

  public int size() {
    return routers.size();
  }

  public List<NodeId> routers() {
    return routers;
  }

  public boolean contains(NodeId router) {
    return numbers.containsKey(router);
  }

  public int number(NodeId router) {
    return Objects.requireNonNull(numbers.get(router));
  }

  public NodeId router(int number) {
    return routers.get(number);
  }

  public Link link(Edge edge) {
    return Link.between(router(edge.from()), router(edge.to()));
  }

  public List<Edge> edges(int number) {
    return edges.get(number);
  }

  /** All edges, to search. */
  public Arcs arcs() {
    return arcs;
  }

  /** Some of the edges, for searches that keep to them. */
  public Arcs arcs(List<Edge> some) {
    Arcs part = new Arcs(size(), 2 * some.size());
    some.forEach(edge -> part.addBothWays(edge.from(), edge.to(), edge.cost()));
    return part;
  }

  /** The distances from one router to all. */
  public long[] distances(int source) {
    return arcs.distances(source, Arcs.FAR);
  }

  /** Lowers each router's distance to that from the nearest source. */
  public void approach(long[] distance, List<Integer> sources) {
    sources.forEach(source -> distance[source] = 0);
    arcs.search(distance, sources, Arcs.FAR, Arcs.Visitor.NONE);
  }

  /** Brings the distances from some router up to date after an edge was added. */
  public void update(long[] distance, Link ends) {
    arcs.search(distance, List.of(number(ends.a()), number(ends.b())), Arcs.FAR, Arcs.Visitor.NONE);
  }
}
