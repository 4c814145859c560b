package copse.simulator.compare;

import copse.core.failover.Failover;
import copse.core.search.SearchResult;
import copse.core.structure.Figures;
import copse.core.structure.Structure;
import copse.core.value.Algorithm;
import copse.core.value.Goal;
import copse.core.value.Limits;
import copse.core.value.Rates;
import copse.core.value.Stretch;
import copse.simulator.baseline.Baseline;
import copse.simulator.plan.Graph;
import copse.simulator.plan.RoutingTables;
import copse.simulator.plan.SearchSimulation;
import copse.topology.Costs;
import copse.topology.Edge;
import copse.topology.Router;
import copse.topology.Topology;
import copse.topology.Weight;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Plans any number of groups on one network, whose routing tables it keeps. For one thread. */
public final class Planner {
  /** The delay of every link, unless the caller knows better. */
  public static final Duration LINK_DELAY = Graph.DEFAULT_DELAY;

  private final Topology topology;
  private final Costs costs;
  private final RoutingTables tables;

  public Planner(Topology topology, Weight weight) {
    this(topology, weight, edge -> LINK_DELAY);
  }

  public Planner(Topology topology, Weight weight, Function<Edge, Duration> delay) {
    this.topology = topology;
    costs = topology.costs(weight);
    Graph.Builder graph = Graph.builder(topology.routers().size());
    edges()
        .forEach(
            e -> graph.link(e.a().index(), e.b().index(), e.forth(), e.back(), delay.apply(e)));
    tables = new RoutingTables(graph.build());
  }

  public Topology topology() {
    return topology;
  }

  public Costs costs() {
    return costs;
  }

  public List<Edge> edges() {
    return costs.edges();
  }

  public RoutingTables tables() {
    return tables;
  }

  /**
   * The members that a user named, or the file's own if there are no names.
   *
   * @throws IllegalArgumentException if they make no group
   */
  public List<Router> members(List<String> given) {
    List<String> names = topology.rejoin(given);
    int count = names.isEmpty() ? topology.defaultMembers().size() : names.size();
    if (count == 0) {
      throw new IllegalArgumentException(
          topology.name() + " has no terminals, so name the members, as in --members a,b,c");
    }
    if (count < 2 || count > Limits.MEMBERS) {
      throw new IllegalArgumentException(
          "a group needs at least 2 members and at most " + Limits.MEMBERS + ", not " + count);
    }
    Set<Router> members = new LinkedHashSet<>();
    for (String name : names) {
      if (name.isBlank()) {
        throw new IllegalArgumentException("a member's name is empty");
      }
      if (!members.add(topology.find(name))) {
        throw new IllegalArgumentException(
            "the member " + topology.find(name).describe() + " is named twice");
      }
    }
    return names.isEmpty() ? topology.defaultMembers() : List.copyOf(members);
  }

  public Planned plan(List<Router> members, Method method) throws NoStructureException {
    return plan(members, Optional.empty(), method, (at, from, to, message) -> {});
  }

  /** Plans a group, and shows the observer each message of a search. */
  public Planned plan(
      List<Router> members,
      Optional<Rates.PerMember> rates,
      Method method,
      SearchSimulation.Observer observer)
      throws NoStructureException {
    requireConnected(members);
    List<Integer> places = members.stream().map(Router::index).sorted().toList();
    if (method instanceof Method.Search search) {
      search.goal().protection().check(places.size());
      SearchSimulation.Outcome outcome =
          new SearchSimulation(tables).observedBy(observer).run(places, search.goal(), rates);
      if (outcome.result() instanceof SearchResult.Failed failed) {
        throw new NoStructureException(
            failed.refusal().describe(node -> topology.router(node).describe()));
      }
      Structure structure = ((SearchResult.Found) outcome.result()).structure();
      Planned.Effort effort = new Planned.Effort(outcome.messages(), outcome.setUp());
      return new Planned(
          method,
          structure,
          Figures.of(structure, search.goal(), rates),
          Optional.of(effort),
          rates.map(each -> Failover.sizing(structure, each, false, search.goal().protection())));
    }
    Baseline baseline = ((Method.Central) method).baseline();
    Structure structure = baseline.build(tables, places);
    Figures figures = Figures.of(structure, Goal.of(Algorithm.PAPER, new Stretch(1)));
    return new Planned(
        method,
        structure,
        figures,
        Optional.empty(),
        rates.map(each -> baseline.size(tables, structure, each)));
  }

  private void requireConnected(List<Router> members) throws NoStructureException {
    Router first = members.get(0);
    List<String> apart =
        members.stream()
            .filter(member -> tables.distance(member.index(), first.index()).isEmpty())
            .map(Router::describe)
            .toList();
    if (!apart.isEmpty()) {
      throw new NoStructureException(
          "the members are in separate parts of the network: no path connects "
              + (first.describe() + " to " + apart.get(0))
              + (apart.size() > 1 ? " and " + (apart.size() - 1) + " more" : ""));
    }
  }
}
