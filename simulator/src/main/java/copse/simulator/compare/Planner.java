package copse.simulator.compare;

import copse.core.failover.Failover;
import copse.core.network.LinkTraits;
import copse.core.search.SearchResult;
import copse.core.structure.Cargo;
import copse.core.structure.Figures;
import copse.core.structure.PairDelay;
import copse.core.structure.Structure;
import copse.core.value.Algorithm;
import copse.core.value.Avoid;
import copse.core.value.Bandwidth;
import copse.core.value.Delay;
import copse.core.value.Goal;
import copse.core.value.Limits;
import copse.core.value.Link;
import copse.core.value.Rates;
import copse.core.value.Selector;
import copse.core.value.Stretch;
import copse.core.value.Tags;
import copse.simulator.baseline.Baseline;
import copse.simulator.plan.Graph;
import copse.simulator.plan.RoutingTables;
import copse.simulator.plan.SearchSimulation;
import copse.topology.Costs;
import copse.topology.Edge;
import copse.topology.EdgeTraits;
import copse.topology.Router;
import copse.topology.Topology;
import copse.topology.Weight;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Plans any number of groups on one network, whose routing tables it keeps. For one thread. */
public final class Planner {
  /** The delay of every link, unless the caller knows better. */
  public static final Duration LINK_DELAY = Graph.DEFAULT_DELAY;

  private final Topology topology;
  private final Costs costs;
  private final Function<Edge, Duration> messageDelay;
  private final LinkAttributes attributes;
  private final List<EdgeTraits> traits;
  private final RoutingTables tables;

  public Planner(Topology topology, Weight weight) {
    this(topology, weight, edge -> LINK_DELAY);
  }

  public Planner(Topology topology, Weight weight, Function<Edge, Duration> messageDelay) {
    this(topology, topology.costs(weight), messageDelay, LinkAttributes.NONE);
  }

  private Planner(
      Topology topology,
      Costs costs,
      Function<Edge, Duration> messageDelay,
      LinkAttributes attributes) {
    this.topology = topology;
    this.costs = costs;
    this.messageDelay = messageDelay;
    this.attributes = attributes;
    Graph.Builder graph = Graph.builder(topology.routers().size());
    if (attributes.equals(LinkAttributes.NONE)) {
      traits = List.of();
      costs.edges().forEach(e -> link(graph, e, LinkTraits.UNKNOWN, Bandwidth.MAX));
    } else {
      traits = topology.traits(costs.weight(), attributes.delays());
      traits.forEach(t -> link(graph, t.edge(), attributes.traits(t), attributes.reservable(t)));
    }
    tables = new RoutingTables(graph.build());
  }

  private void link(Graph.Builder graph, Edge edge, LinkTraits known, Bandwidth reservable) {
    graph.link(
        edge.a().index(),
        new Graph.Arc(
            edge.b().index(),
            edge.forth(),
            edge.back(),
            messageDelay.apply(edge),
            known,
            reservable));
  }

  /**
   * A planner whose routers know these attributes of their links, and no others.
   *
   * @throws IllegalArgumentException if one is malformed
   */
  public Planner knowing(LinkAttributes wanted) {
    return wanted.equals(attributes) ? this : new Planner(topology, costs, messageDelay, wanted);
  }

  public LinkAttributes attributes() {
    return attributes;
  }

  /** The tags of all links, if the planner knows them. */
  public Set<String> tags() {
    return Tags.sorted(traits.stream().flatMap(t -> attributes.traits(t).tags().stream()).toList());
  }

  /** What a packet within its rate takes over a link, if that is known. */
  public Optional<Delay> delay(Link link) {
    Graph.Arc arc = arc(link);
    return arc.traits().delay().map(Delay.atPort(arc.reservable())::plus);
  }

  public boolean uses(Structure structure, Avoid avoid) {
    return structure.reserved().links().keySet().stream()
        .anyMatch(link -> avoid.covers(link, arc(link).traits().tags()));
  }

  private Graph.Arc arc(Link link) {
    return tables.graph().arc(Graph.position(link.a()), Graph.position(link.b())).orElseThrow();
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
      return search(places, rates, search, observer);
    }
    Baseline baseline = ((Method.Central) method).baseline();
    Structure structure = baseline.build(tables, places);
    Figures figures = Figures.of(structure, Goal.of(Algorithm.PAPER, new Stretch(1)));
    return new Planned(
        method,
        structure,
        figures,
        Optional.empty(),
        rates.map(each -> baseline.size(tables, structure, each)),
        Optional.empty(),
        delays(structure, rates),
        Optional.empty());
  }

  private Planned search(
      List<Integer> places,
      Optional<Rates.PerMember> rates,
      Method.Search search,
      SearchSimulation.Observer observer)
      throws NoStructureException {
    Goal goal = search.goal();
    if (goal.maxDelay().isPresent()) {
      requireDelays();
    }
    SearchSimulation.Outcome outcome =
        new SearchSimulation(tables).observedBy(observer).run(places, goal, rates, search.twin());
    if (outcome.result() instanceof SearchResult.Failed failed) {
      throw new NoStructureException(
          failed.refusal().describe(node -> topology.router(node).describe()));
    }
    Structure structure = ((SearchResult.Found) outcome.result()).structure();
    Figures figures = Figures.of(structure, goal, rates);
    boolean keepsDefault = !search.isConstrained() && figures.stretch() <= goal.alpha().factor();
    Optional<Stretch> alpha = keepsDefault ? Optional.of(goal.alpha()) : goal.givenAlpha();
    return new Planned(
        search,
        structure,
        alpha.isPresent() ? figures : withoutBounds(figures),
        Optional.of(new Planned.Effort(outcome.messages(), outcome.setUp())),
        rates.map(
            each ->
                Failover.sizing(
                    structure,
                    each,
                    search.twin() ? Cargo.BOTH : Cargo.UNICAST,
                    goal.protection())),
        alpha,
        delays(structure, rates),
        Failover.overrun(structure, goal, orAll(rates), Selector.UNICAST));
  }

  private static Figures withoutBounds(Figures all) {
    return new Figures(
        all.cost(),
        all.diameter(),
        all.meanDistance(),
        all.networkDiameter(),
        all.networkMeanDistance(),
        all.stretch(),
        Optional.empty());
  }

  private List<PairDelay> delays(Structure structure, Optional<Rates.PerMember> rates) {
    if (!attributes.hasDelays()) {
      return List.of();
    }
    Map<Link, Delay> known = new HashMap<>();
    for (Link link : structure.active().links().keySet()) {
      delay(link).ifPresent(time -> known.put(link, time));
    }
    return PairDelay.over(structure, orAll(rates), known);
  }

  /** Without rates, every member sends and receives. */
  private static Rates orAll(Optional<Rates.PerMember> rates) {
    return rates.isPresent() ? rates.get() : new Rates.PerLink(Limits.LEAST_BANDWIDTH);
  }

  private void requireDelays() {
    if (!attributes.hasDelays()) {
      throw new IllegalArgumentException(
          "a delay budget needs the links' delays; give every link of "
              + topology.name()
              + " the attribute 'delay' (in ms) or 'length' (in km), or name another with --delay or --length");
    }
    traits.forEach(EdgeTraits::requireDelay);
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
