package copse.core.search.lean;

import copse.core.graph.Heap;
import copse.core.graph.IndexedGraph;
import copse.core.search.path.Lookout;
import copse.core.value.Distance;
import copse.core.value.NodeId;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Chooses what a scout looks out for: the members and the routers of the tree that are nearest. */
final class Landmarks {
  /** A scout carries these, and its distances to them, over every link. */
  private static final int OF_EACH_KIND = 16;

  private final IndexedGraph graph;
  private final List<Integer> members;
  private final List<Integer> others;
  private final Distance reach;

  Landmarks(IndexedGraph graph, List<NodeId> members, List<Integer> tree, Distance reach) {
    this.graph = graph;
    this.members = members.stream().map(graph::number).toList();
    Set<Integer> taken = new HashSet<>(this.members);
    others = tree.stream().filter(router -> !taken.contains(router)).toList();
    this.reach = reach;
  }

  Lookout near(NodeId router) {
    long[] distance = graph.arcs().distances(graph.number(router), reach.cost());
    List<NodeId> landmarks = new ArrayList<>();
    for (List<Integer> kind : List.of(members, others)) {
      Heap nearest = new Heap();
      kind.forEach(candidate -> nearest.add(distance[candidate], candidate));
      for (int taken = 0; taken < OF_EACH_KIND && !nearest.isEmpty(); taken++) {
        landmarks.add(graph.router(nearest.remove()));
      }
    }
    return new Lookout(List.copyOf(landmarks), reach);
  }
}
