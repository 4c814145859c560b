package copse.core.search.graph;

import copse.core.value.Distance;
import copse.core.value.Link;
import copse.core.value.NodeId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeSet;

/** A graph on a fixed set of routers, numbered in ascending order for quick searches. */
public final class Mesh {
  /** Farther than any path, and small enough to add to. */
  public static final long FAR = Long.MAX_VALUE / 4;

  private final List<NodeId> routers;
  private final Map<NodeId, Integer> numbers = new HashMap<>();
  private final List<List<Edge>> edges = new ArrayList<>();

  /** An edge as its end {@code from} sees it. */
  public record Edge(int from, int to, long cost) {}

  /** Makes a graph of the links, their ends and some further routers. */
  public Mesh(Collection<NodeId> further, SortedMap<Link, Distance> links) {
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
    links.forEach(this::join);
  }

  /** Adds an edge between two of the graph's routers. */
  public void join(Link ends, Distance cost) {
    int a = number(ends.a());
    int b = number(ends.b());
    edges.get(a).add(new Edge(a, b, cost.cost()));
    edges.get(b).add(new Edge(b, a, cost.cost()));
  }

  public int size() {
    return routers.size();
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

  /** The distances from one router. Those past {@code reach} are given as {@link #FAR}. */
  public long[] distances(int source, long reach) {
    long[] distance = unreached();
    approach(distance, List.of(source), reach);
    return distance;
  }

  /** An array that puts every router {@link #FAR} away. */
  public long[] unreached() {
    long[] distance = new long[size()];
    Arrays.fill(distance, FAR);
    return distance;
  }

  /** Lowers each router's distance to that from the nearest source, if that is within reach. */
  public void approach(long[] distance, List<Integer> sources, long reach) {
    Heap queue = new Heap();
    for (int source : sources) {
      distance[source] = 0;
      queue.add(0, source);
    }
    spread(distance, queue, reach);
  }

  /** Brings the distances from some router up to date after an edge was added. */
  public void update(long[] distance, Link ends, Distance cost) {
    int a = number(ends.a());
    int b = number(ends.b());
    int farther = distance[a] > distance[b] ? a : b;
    long offer = Math.min(distance[a], distance[b]) + cost.cost();
    if (offer < distance[farther]) {
      distance[farther] = offer;
      Heap queue = new Heap();
      queue.add(offer, farther);
      spread(distance, queue, FAR);
    }
  }

  private void spread(long[] distance, Heap queue, long reach) {
    while (!queue.isEmpty()) {
      long here = queue.leastKey();
      int router = queue.remove();
      if (here > distance[router]) {
        continue;
      }
      for (Edge edge : edges(router)) {
        long offer = here + edge.cost();
        if (offer < distance[edge.to()] && offer <= reach) {
          distance[edge.to()] = offer;
          queue.add(offer, edge.to());
        }
      }
    }
  }
}
