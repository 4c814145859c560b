package copse.lab.routing;

import copse.lab.layout.Cable;
import copse.lab.layout.CableEnd;
import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** The distances and equal-cost next hops between all routers, over the cables that are whole. */
public final class ShortestPaths {
  private static final long UNREACHABLE = Long.MAX_VALUE / 2;

  private final List<List<CableEnd>> ports = new ArrayList<>();
  private final long[][] distances;

  /** One router's way to another. */
  public record Way(long distance, List<CableEnd> ports) {}

  public ShortestPaths(Layout layout, Predicate<Cable> whole) {
    int size = layout.routers().size();
    distances = new long[size][size];
    for (LabRouter router : layout.routers()) {
      ports.add(layout.ports(router).stream().filter(port -> whole.test(port.cable())).toList());
      long[] row = distances[router.index()];
      Arrays.fill(row, UNREACHABLE);
      row[router.index()] = 0;
      for (CableEnd port : ports(router)) {
        int next = port.neighbour().index();
        row[next] = Math.min(row[next], port.cable().cost());
      }
    }
    for (int via = 0; via < size; via++) {
      for (long[] row : distances) {
        for (int to = 0; to < size; to++) {
          row[to] = Math.min(row[to], row[via] + distances[via][to]);
        }
      }
    }
  }

  /** Empty if the two are the same router, or apart. */
  public Optional<Way> way(LabRouter from, LabRouter to) {
    long distance = distances[from.index()][to.index()];
    List<CableEnd> first =
        ports(from).stream()
            .filter(
                port ->
                    port.cable().cost() + distances[port.neighbour().index()][to.index()]
                        == distance)
            .toList();
    return first.isEmpty() ? Optional.empty() : Optional.of(new Way(distance, first));
  }

  private List<CableEnd> ports(LabRouter router) {
    return ports.get(router.index());
  }
}
