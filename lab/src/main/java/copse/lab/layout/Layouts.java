package copse.lab.layout;

import copse.core.value.Bandwidth;
import copse.topology.Edge;
import copse.topology.Topology;
import copse.topology.Weight;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** Lays a network file out as a lab. */
public final class Layouts {
  private static final int MOST_ROUTERS = 250;
  private static final int MOST_LINKS = 4000;

  private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9_-]{0,23}");

  private Layouts() {}

  /** Refuses a lab's name unless it is safe in a path, a namespace's name and a config file. */
  public static void checkName(String name) {
    if (!NAME.matcher(name).matches()) {
      throw new IllegalArgumentException(
          "'" + name + "' cannot name a lab: use up to 24 letters, digits, '-' and '_'");
    }
  }

  /**
   * Parallel links become one, the cheapest, as they do in the planner.
   *
   * @throws IllegalArgumentException if the network is empty or too large
   */
  public static Layout of(String name, Path directory, Topology topology, LabOptions options) {
    List<Edge> edges =
        topology.edges(options.weight().map(Weight::new).orElseGet(topology::defaultWeight));
    int size = topology.routers().size();
    if (size == 0 || size > MOST_ROUTERS || edges.size() > MOST_LINKS) {
      throw new IllegalArgumentException(
          "a lab has 1 to "
              + MOST_ROUTERS
              + " routers and at most "
              + MOST_LINKS
              + " links, but this network has "
              + size
              + " and "
              + edges.size()
              + "; `copse plan` simulates larger ones");
    }
    List<String> names = AgentNames.of(topology.routers());
    List<LabRouter> routers =
        topology.routers().stream()
            .map(
                node ->
                    new LabRouter(node.index(), node.id(), node.name(), names.get(node.index())))
            .toList();
    int[] ports = new int[size];
    List<Cable> cables = new ArrayList<>();
    for (Edge edge : edges) {
      int a = edge.a().index();
      int b = edge.b().index();
      ports[a]++;
      ports[b]++;
      Bandwidth capacity = options.capacity().orElseGet(() -> capacity(edge));
      cables.add(
          new Cable(
              cables.size(), a, "eth" + ports[a], b, "eth" + ports[b], edge.cost(), capacity));
    }
    return new Layout(name, directory, options, routers, List.copyOf(cables));
  }

  private static Bandwidth capacity(Edge edge) {
    try {
      return edge.listed().capacity().orElse(LabOptions.DEFAULT_CAPACITY);
    } catch (IllegalArgumentException unusable) {
      throw new IllegalArgumentException(
          unusable.getMessage() + "; or give all links one with --capacity", unusable);
    }
  }
}
