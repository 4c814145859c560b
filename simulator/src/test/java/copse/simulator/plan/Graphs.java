package copse.simulator.plan;

import java.util.List;
import java.util.stream.Stream;

/** Small networks for stories. */
final class Graphs {
  private Graphs() {}

  /** Reads links such as {@code "0-1 1-2:5"}, where the cost is 1 unless given. */
  static Graph of(String links) {
    List<int[]> parsed =
        Stream.of(links.split(" "))
            .map(link -> Stream.of(link.split("[-:]")).mapToInt(Integer::parseInt).toArray())
            .toList();
    int last = parsed.stream().mapToInt(link -> Math.max(link[0], link[1])).max().orElseThrow();
    Graph.Builder builder = Graph.builder(last + 1);
    parsed.forEach(link -> builder.link(link[0], link[1], link.length > 2 ? link[2] : 1));
    return builder.build();
  }

  static SearchSimulation simulate(String links) {
    return new SearchSimulation(new RoutingTables(of(links)));
  }
}
