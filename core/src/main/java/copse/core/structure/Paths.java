package copse.core.structure;

import copse.core.value.Distance;
import copse.core.value.Link;
import copse.core.value.NodeId;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;

/** Shortest paths inside a structure. Among equal ones, each router takes its lowest neighbour. */
public final class Paths {
  private final Map<NodeId, SortedMap<NodeId, Distance>> adjacent = new HashMap<>();

  /**
   * How a search from a root got to a router: {@code first} follows the root, {@code last} precedes
   * the router.
   */
  public record Reach(Distance distance, NodeId first, NodeId last) {}

  private record Candidate(NodeId node, Distance distance) {}

  Paths(Map<Link, Distance> links) {
    links.forEach(
        (link, cost) -> {
          adjacent.computeIfAbsent(link.a(), end -> new TreeMap<>()).put(link.b(), cost);
          adjacent.computeIfAbsent(link.b(), end -> new TreeMap<>()).put(link.a(), cost);
        });
  }

  public SortedSet<NodeId> nodes() {
    return new TreeSet<>(adjacent.keySet());
  }

  public SortedMap<NodeId, Distance> neighbours(NodeId node) {
    return Collections.unmodifiableSortedMap(
        adjacent.getOrDefault(node, Collections.emptySortedMap()));
  }

  /** Every router connected to the root, the root included, nearest first. */
  public Map<NodeId, Reach> from(NodeId root) {
    Map<NodeId, Reach> settled = new LinkedHashMap<>();
    Map<NodeId, Reach> best = new HashMap<>(Map.of(root, new Reach(Distance.ZERO, root, root)));
    Queue<Candidate> queue =
        new PriorityQueue<>(
            Comparator.comparing(Candidate::distance).thenComparing(Candidate::node));
    queue.add(new Candidate(root, Distance.ZERO));
    while (!queue.isEmpty()) {
      NodeId node = queue.remove().node();
      Reach here = Objects.requireNonNull(best.get(node));
      if (settled.putIfAbsent(node, here) != null) {
        continue;
      }
      neighbours(node)
          .forEach(
              (next, cost) -> {
                if (!settled.containsKey(next)) {
                  Reach offer =
                      new Reach(
                          here.distance().plus(cost),
                          node.equals(root) ? next : here.first(),
                          node);
                  best.merge(next, offer, Paths::better);
                  queue.add(new Candidate(next, offer.distance()));
                }
              });
    }
    return settled;
  }

  private static Reach better(Reach one, Reach other) {
    int order = one.distance().compareTo(other.distance());
    if (order != 0) {
      return order < 0 ? one : other;
    }
    return new Reach(
        one.distance(), lower(one.first(), other.first()), lower(one.last(), other.last()));
  }

  private static NodeId lower(NodeId one, NodeId other) {
    return one.compareTo(other) <= 0 ? one : other;
  }
}
