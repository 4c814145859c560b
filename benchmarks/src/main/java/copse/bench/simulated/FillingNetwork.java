package copse.bench.simulated;

import copse.core.search.SearchResult;
import copse.core.structure.Structure;
import copse.core.structure.Subgraph;
import copse.core.value.Bandwidth;
import copse.core.value.Link;
import copse.core.value.LinkLoad;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.core.value.Stretch;
import copse.simulator.baseline.Baseline;
import copse.simulator.compare.Method;
import copse.simulator.plan.Graph;
import copse.simulator.plan.RoutingTables;
import copse.simulator.plan.SearchSimulation;
import copse.topology.Router;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** A network of equal links that fills up with equal groups. */
final class FillingNetwork implements SearchSimulation.Obstacles {
  private static final Bandwidth GROUP = Bandwidth.parse("50mbit");

  private final RoutingTables tables;
  private final int groupsPerLink;
  private final Map<Link, Integer> load = new HashMap<>();

  FillingNetwork(RoutingTables tables, int groupsPerLink) {
    this.tables = tables;
    this.groupsPerLink = groupsPerLink;
  }

  /** Reserves a structure for the group, if the method finds one whose links all have room. */
  boolean offer(List<Router> group, Method method) {
    List<Integer> members = group.stream().map(Router::index).sorted().toList();
    return reserve(build(members, method).map(Structure::working));
  }

  /**
   * Reserves a constrained shortest-path tree: the members' shortest paths to the median over links
   * with room, if each is within alpha of the member's network distance.
   */
  boolean offerConstrained(List<Router> group, Stretch alpha) {
    List<Integer> members = group.stream().map(Router::index).sorted().toList();
    int median = Graph.position(Baseline.SHORTEST_PATH_TREE.build(tables, members).median());
    Graph.Builder roomy = Graph.builder(tables.graph().size());
    for (int router = 0; router < tables.graph().size(); router++) {
      for (Graph.Arc arc : tables.graph().arcs(router)) {
        if (between(router, arc.to()).isEmpty()) {
          roomy.link(router, arc.to(), arc.cost(), arc.costBack(), arc.delay());
        }
      }
    }
    RoutingTables pruned = new RoutingTables(roomy.build());
    boolean near =
        members.stream()
            .allMatch(
                member ->
                    pruned
                        .distance(member, median)
                        .filter(
                            way ->
                                way.cost()
                                    <= alpha.factor()
                                        * tables.distance(member, median).orElseThrow().cost())
                        .isPresent());
    return near && reserve(Optional.of(Baseline.tree(pruned, members, median)));
  }

  private boolean reserve(Optional<Subgraph> subgraph) {
    Optional<Set<Link>> links =
        subgraph
            .map(found -> found.links().keySet())
            .filter(all -> all.stream().noneMatch(this::isFull));
    links.ifPresent(all -> all.forEach(link -> load.merge(link, 1, Integer::sum)));
    return links.isPresent();
  }

  private Optional<Structure> build(List<Integer> members, Method method) {
    if (method instanceof Method.Search search) {
      SearchResult result =
          new SearchSimulation(tables).withObstacles(this).run(members, search.goal()).result();
      return result instanceof SearchResult.Found found
          ? Optional.of(found.structure())
          : Optional.empty();
    }
    return Optional.of(((Method.Central) method).baseline().build(tables, members));
  }

  @Override
  public LinkLoad load(int from, int to) {
    int taken = load.getOrDefault(Link.between(NodeId.numbered(from), NodeId.numbered(to)), 0);
    return LinkLoad.of(new Bandwidth(groupsPerLink - taken), new Bandwidth(groupsPerLink));
  }

  @Override
  public Optional<Refusal> between(int from, int to) {
    return Optional.of(Link.between(NodeId.numbered(from), NodeId.numbered(to)))
        .filter(this::isFull)
        .map(link -> new Refusal.LinkFull(link, GROUP, Bandwidth.ZERO));
  }

  private boolean isFull(Link link) {
    return load.getOrDefault(link, 0) >= groupsPerLink;
  }
}
