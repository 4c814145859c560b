package copse.lab.routing;

import copse.lab.layout.Cable;
import copse.lab.layout.CableEnd;
import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jgrapht.Graph;
import org.jgrapht.Graphs;
import org.jgrapht.alg.interfaces.ShortestPathAlgorithm.SingleSourcePaths;
import org.jgrapht.alg.shortestpath.DijkstraShortestPath;
import org.jgrapht.graph.DefaultWeightedEdge;
import org.jgrapht.graph.DirectedWeightedMultigraph;

/** The distances and equal-cost next hops between all routers, over the cables that are whole. */
public final class ShortestPaths {
  private final List<List<CableEnd>> ports = new ArrayList<>();
  private final List<SingleSourcePaths<LabRouter, DefaultWeightedEdge>> trees = new ArrayList<>();

  /** One router's way to another. */
  public record Way(long distance, List<CableEnd> ports) {}

  public ShortestPaths(Layout layout, Predicate<Cable> whole) {
    Graph<LabRouter, DefaultWeightedEdge> graph =
        new DirectedWeightedMultigraph<>(DefaultWeightedEdge.class);
    layout.routers().forEach(graph::addVertex);
    for (LabRouter router : layout.routers()) {
      ports.add(layout.ports(router).stream().filter(port -> whole.test(port.cable())).toList());
      for (CableEnd port : ports(router)) {
        Graphs.addEdge(graph, router, port.neighbour(), (double) port.cable().cost());
      }
    }
    layout.routers().forEach(from -> trees.add(new DijkstraShortestPath<>(graph).getPaths(from)));
  }

  /** Empty if the two are the same router, or apart. */
  public Optional<Way> way(LabRouter from, LabRouter to) {
    double distance = distance(from, to);
    if (from.equals(to) || Double.isInfinite(distance)) {
      return Optional.empty();
    }
    List<CableEnd> first =
        ports(from).stream()
            .filter(port -> port.cable().cost() + distance(port.neighbour(), to) == distance)
            .toList();
    return Optional.of(new Way((long) distance, first));
  }

  /** The way in use, and then a link to that router which costs more, if there is one. */
  List<Way> withBackup(LabRouter from, LabRouter to) {
    Stream<Way> backup =
        ports(from).stream()
            .filter(port -> port.neighbour().equals(to) && port.cable().cost() > distance(from, to))
            .map(port -> new Way(port.cable().cost(), List.of(port)));
    return Stream.concat(way(from, to).stream(), backup).toList();
  }

  /** Whether a cable is whole. */
  public boolean has(CableEnd port) {
    return ports(port.router()).contains(port);
  }

  /** Exact, since a lab's sums of costs stay far below 2^53. */
  private double distance(LabRouter from, LabRouter to) {
    return trees.get(from.index()).getWeight(to);
  }

  private List<CableEnd> ports(LabRouter router) {
    return ports.get(router.index());
  }
}
