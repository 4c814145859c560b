package copse.bench.lab;

import copse.topology.ListedLink;
import copse.topology.Router;
import copse.topology.Topology;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** Networks whose routers stand in a row. */
final class Rows {
  private Rows() {}

  static Topology line(int length) {
    return row(length, false);
  }

  /** A line whose ends are joined. */
  static Topology ring(int length) {
    return row(length, true);
  }

  private static Topology row(int length, boolean closed) {
    List<Router> routers =
        IntStream.range(0, length)
            .mapToObj(index -> new Router(index, "r" + index, "", Optional.empty()))
            .toList();
    List<ListedLink> listedLinks = new ArrayList<>();
    for (int far = 1; far < length; far++) {
      listedLinks.add(new ListedLink(routers.get(far - 1), routers.get(far), far, Map.of()));
    }
    if (closed) {
      listedLinks.add(new ListedLink(routers.get(0), routers.get(length - 1), length, Map.of()));
    }
    return new Topology("row", routers, listedLinks, List.of(), List.of());
  }
}
