package copse.topology.picture;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;

/** A scene's links, of the network and of every layer, between nodes known by their places. */
final class SceneGraph {
  private final Map<String, Integer> places = new HashMap<>();
  private final List<Set<Integer>> neighbours = new ArrayList<>();

  SceneGraph(Scene scene) {
    this(scene.nodes(), scene.links());
    scene.layers().forEach(layer -> layer.active().forEach(this::add));
  }

  SceneGraph(List<Scene.Node> nodes, List<Scene.Link> links) {
    for (Scene.Node node : nodes) {
      places.put(node.id(), neighbours.size());
      neighbours.add(new LinkedHashSet<>());
    }
    links.forEach(this::add);
  }

  private void add(Scene.Link link) {
    neighbours(place(link.a())).add(place(link.b()));
    neighbours(place(link.b())).add(place(link.a()));
  }

  int size() {
    return neighbours.size();
  }

  int place(String id) {
    return Objects.requireNonNull(places.get(id), id);
  }

  Set<Integer> neighbours(int node) {
    return neighbours.get(node);
  }

  /** The hops to every node that the sources reach, nearest first. */
  Map<Integer, Integer> hops(Collection<Integer> sources) {
    Map<Integer, Integer> hops = new LinkedHashMap<>();
    sources.forEach(source -> hops.put(source, 0));
    for (Queue<Integer> queue = new ArrayDeque<>(sources); !queue.isEmpty(); ) {
      int node = queue.remove();
      for (int next : neighbours(node)) {
        if (hops.putIfAbsent(next, hops.getOrDefault(node, 0) + 1) == null) {
          queue.add(next);
        }
      }
    }
    return hops;
  }
}
