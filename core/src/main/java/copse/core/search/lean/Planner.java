package copse.core.search.lean;

import copse.core.search.graph.Mesh;
import copse.core.value.Link;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** Chooses the best tree that the chart offers, with no message sent. */
final class Planner {
  private final Terrain terrain;

  Planner(Terrain terrain) {
    this.terrain = terrain;
  }

  /**
   * The result keeps every limit and costs no more than the first candidate, for which Theorem 1
   * holds with ρ = 2.
   *
   * @param incumbent links that held a good tree before
   */
  Tree bestTree(Set<Link> incumbent) {
    List<Tree> candidates = new ArrayList<>();
    candidates.add(MedianControlDfs.shorten(terrain, Growth.ignoringLimits(terrain)));
    candidates.add(Growth.withinLimits(terrain));
    candidates.add(Tree.within(terrain, edges(incumbent)));
    candidates.removeIf(tree -> !tree.keepsLimits());
    candidates.sort(Tree.BETTER_FIRST);
    Exchange exchange = new Exchange(terrain);
    return candidates.stream()
        .distinct()
        .map(exchange::improve)
        .min(Tree.BETTER_FIRST)
        .orElseThrow();
  }

  private List<Mesh.Edge> edges(Set<Link> links) {
    Mesh mesh = terrain.mesh();
    return IntStream.range(0, mesh.size())
        .mapToObj(mesh::edges)
        .flatMap(List::stream)
        .filter(edge -> edge.from() < edge.to() && links.contains(mesh.link(edge)))
        .toList();
  }
}
