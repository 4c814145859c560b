package copse.core.graph;

import java.util.Arrays;
import java.util.List;

/** A directed graph on the routers 0 to n - 1, in flat arrays, with Dijkstra's algorithm. */
public final class Arcs {
  /** Farther than any path, and small enough to add to. */
  public static final long FAR = Long.MAX_VALUE / 4;

  private static final int END = -1;

  /** Linked lists of the arcs that leave each router. */
  private final int[] first;

  private int[] next;
  private int[] heads;
  private long[] costs;
  private int count;

  /** Is told of each router that a search reaches: nearest first, and then lowest first. */
  public interface Visitor {
    Visitor NONE = (router, parent) -> {};

    /** The parent is the first router that offered the distance. A source is its own. */
    void reached(int router, int parent);
  }

  public Arcs(int routers, int expectedArcs) {
    first = new int[routers];
    Arrays.fill(first, END);
    next = new int[expectedArcs];
    heads = new int[expectedArcs];
    costs = new long[expectedArcs];
  }

  public void add(int from, int to, long cost) {
    if (count == next.length) {
      next = Arrays.copyOf(next, 2 * count + 2);
      heads = Arrays.copyOf(heads, next.length);
      costs = Arrays.copyOf(costs, next.length);
    }
    next[count] = first[from];
    heads[count] = to;
    costs[count] = cost;
    first[from] = count++;
  }

  public void addBothWays(int one, int other, long cost) {
    add(one, other, cost);
    add(other, one, cost);
  }

  /** An array that puts every router {@link #FAR} away. */
  public long[] unreached() {
    long[] distance = new long[first.length];
    Arrays.fill(distance, FAR);
    return distance;
  }

  /** The distances from one router. Those past {@code reach} are given as {@link #FAR}. */
  public long[] distances(int source, long reach) {
    long[] distance = unreached();
    distance[source] = 0;
    search(distance, List.of(source), reach, Visitor.NONE);
    return distance;
  }

  /**
   * Lowers the distances in the array by paths from the sources, which start at the distances that
   * the array gives them. No path is followed past {@code reach}.
   */
  public void search(long[] distance, List<Integer> sources, long reach, Visitor visitor) {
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
      for (int arc = first[router]; arc != END; arc = next[arc]) {
        long offer = here + costs[arc];
        if (offer < distance[heads[arc]] && offer <= reach) {
          distance[heads[arc]] = offer;
          parent[heads[arc]] = router;
          queue.add(offer, heads[arc]);
        }
      }
    }
  }
}
