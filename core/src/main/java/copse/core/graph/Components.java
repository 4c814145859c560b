package copse.core.graph;

import java.util.List;
import java.util.stream.IntStream;

/** Which of some numbered routers are joined so far: a disjoint-set forest. */
public final class Components {
  private final int[] parents;

  public Components(int routers) {
    parents = IntStream.range(0, routers).toArray();
  }

  /** Returns whether the two were apart. */
  public boolean join(int one, int other) {
    int root = find(one);
    int otherRoot = find(other);
    parents[root] = otherRoot;
    return root != otherRoot;
  }

  public int find(int router) {
    int at = router;
    while (parents[at] != at) {
      parents[at] = parents[parents[at]];
      at = parents[at];
    }
    return at;
  }

  public boolean joinsAll(List<Integer> routers) {
    return routers.stream().allMatch(router -> find(router) == find(routers.get(0)));
  }
}
