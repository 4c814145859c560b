package copse.core.search.lean;

import copse.core.graph.Arcs;
import copse.core.graph.IndexedGraph;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Improves a tree step by step. It drops a stretch between two members or branch points, or all the
 * stretches that meet at one, and joins the parts by other paths. It keeps the change if the limits
 * hold and the tree costs less, or costs the same and brings the members closer together.
 */
final class Exchange {
  private static final int FIRST_BRIDGES = 3;

  /** Bounds the work, counted in routers looked at, so that a huge group cannot stall an agent. */
  private static final long EFFORT = 2_000_000;

  private final Terrain terrain;
  private final Set<Tree> unimprovable = new HashSet<>();
  private long effortLeft = EFFORT;

  Exchange(Terrain terrain) {
    this.terrain = terrain;
  }

  boolean exhausted() {
    return effortLeft <= 0;
  }

  Tree improve(Tree start) {
    Tree best = start;
    List<Set<IndexedGraph.Edge>> cuts = cuts(best);
    int fruitless = 0;
    for (int turn = 0; fruitless < cuts.size() && !exhausted(); turn++) {
      Optional<Tree> better = exchange(best, cuts.get(turn % cuts.size()));
      fruitless++;
      if (better.isPresent()) {
        best = better.get();
        cuts = cuts(best);
        fruitless = 0;
      }
    }
    unimprovable.add(best);
    return best;
  }

  /** What is worth dropping: each stretch alone, and together all that meet at one router. */
  private List<Set<IndexedGraph.Edge>> cuts(Tree tree) {
    if (unimprovable.contains(tree)) {
      return List.of();
    }
    Map<Integer, List<IndexedGraph.Edge>> branches = tree.branches();
    List<Set<IndexedGraph.Edge>> cuts = new ArrayList<>();
    Map<Integer, List<Set<IndexedGraph.Edge>>> meeting = new TreeMap<>();
    for (IndexedGraph.Edge first : tree.edges()) {
      if (!endsStretch(first.from(), branches)) {
        continue;
      }
      Set<IndexedGraph.Edge> stretch = new HashSet<>(List.of(first));
      IndexedGraph.Edge last = first;
      while (!endsStretch(last.to(), branches)) {
        last = branches.getOrDefault(last.to(), List.of()).get(0);
        stretch.add(last);
      }
      cuts.add(stretch);
      meeting.computeIfAbsent(first.from(), end -> new ArrayList<>()).add(stretch);
      meeting.computeIfAbsent(last.to(), end -> new ArrayList<>()).add(stretch);
    }
    for (List<Set<IndexedGraph.Edge>> stretches : meeting.values()) {
      if (stretches.size() > 1) {
        cuts.add(stretches.stream().flatMap(Set::stream).collect(Collectors.toSet()));
      }
    }
    return cuts;
  }

  private boolean endsStretch(int router, Map<Integer, List<IndexedGraph.Edge>> branches) {
    return terrain.isMember(router) || branches.getOrDefault(router, List.of()).size() != 1;
  }

  private Optional<Tree> exchange(Tree tree, Set<IndexedGraph.Edge> cut) {
    List<IndexedGraph.Edge> rest =
        tree.edges().stream().filter(edge -> !cut.contains(edge)).toList();
    long saved = terrain.price(cut);
    Optional<Bridges> first = bridges(rest, saved);
    for (int tried = 0; tried < FIRST_BRIDGES; tried++) {
      Optional<List<IndexedGraph.Edge>> bridge = first.flatMap(Bridges::next);
      if (bridge.isEmpty()) {
        break;
      }
      Optional<Tree> better =
          rejoin(rest, bridge.get(), saved)
              .filter(other -> other.keepsLimits() && Tree.BETTER_FIRST.compare(other, tree) < 0);
      if (better.isPresent()) {
        return better;
      }
    }
    return Optional.empty();
  }

  /** Adds a first bridge, then the cheapest further ones until no part is loose. */
  private Optional<Tree> rejoin(
      List<IndexedGraph.Edge> parts, List<IndexedGraph.Edge> first, long budget) {
    List<IndexedGraph.Edge> edges = new ArrayList<>(parts);
    long left = budget;
    Optional<List<IndexedGraph.Edge>> bridge = Optional.of(first);
    while (bridge.isPresent()) {
      edges.addAll(bridge.get());
      left -= terrain.price(bridge.get());
      Optional<Bridges> further = bridges(edges, left);
      if (further.isEmpty()) {
        return Optional.of(Tree.within(terrain, edges));
      }
      bridge = further.get().next();
    }
    return Optional.empty();
  }

  /** The bridges from the loose parts to the median's part. Empty if no member is loose. */
  private Optional<Bridges> bridges(List<IndexedGraph.Edge> edges, long budget) {
    IndexedGraph graph = terrain.graph();
    effortLeft -= graph.size();
    Arcs parts = graph.arcs(edges);
    long[] depth = parts.distances(terrain.median(), Arcs.FAR);
    List<Integer> loose =
        terrain.members().stream().filter(member -> depth[member] == Arcs.FAR).toList();
    if (loose.isEmpty()) {
      return Optional.empty();
    }
    // A router's slack is the least, over the members of its part, of limit minus distance.
    long[] negatedSlack = graph.arcs().unreached();
    loose.forEach(member -> negatedSlack[member] = -terrain.limit(member));
    Bridges bridges = new Bridges(terrain, depth, budget);
    parts.search(
        negatedSlack,
        loose,
        Arcs.FAR,
        (router, parent) -> bridges.startAt(router, -negatedSlack[router]));
    return Optional.of(bridges);
  }
}
