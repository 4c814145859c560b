package copse.cli.plan;

import copse.cli.output.Json;
import copse.cli.output.ReservationsJson;
import copse.cli.output.Text;
import copse.core.structure.Figures;
import copse.core.structure.Sizing;
import copse.core.structure.Standby;
import copse.core.structure.Subgraph;
import copse.core.value.Goal;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Stretch;
import copse.simulator.compare.Method;
import copse.simulator.compare.Planned;
import copse.simulator.compare.Planner;
import copse.topology.Router;
import copse.topology.picture.Scene;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The structures planned for one group, as JSON and as a scene. */
record Answer(Planner planner, List<Router> members, List<Planned> structures) {
  /** Tells a method from the others of one call. */
  static String name(Method method) {
    return method.label() + goal(method).map(goal -> ", α " + goal.alpha()).orElse("");
  }

  static Optional<Goal> goal(Method method) {
    return method instanceof Method.Search search ? Optional.of(search.goal()) : Optional.empty();
  }

  Router router(NodeId id) {
    return planner.topology().router(id);
  }

  /** The one structure, or an object that lists several. */
  Json json() {
    List<Json> all = structures.stream().map(this::json).toList();
    return all.size() == 1 ? all.get(0) : new Json().put("structures", all);
  }

  private Json json(Planned planned) {
    Figures figures = planned.figures();
    Optional<Goal> goal = goal(planned.method());
    Standby standby = planned.structure().standby();
    return new Json()
        .put("algorithm", planned.method().label().replace(' ', '-'))
        .put("alpha", goal.map(g -> g.alpha().factor()))
        .put("pair_stretch", goal.flatMap(Goal::pairStretch).map(Stretch::factor))
        .put("weight", planner.costs().weight())
        .put("cost_scale", planner.costs().scale())
        .put("members", members.stream().map(Router::id).toList())
        .put("median", router(planned.structure().median()).id())
        .put("links", ends(planned.structure().working().links().keySet()))
        .put("standby", ends(standby.links().links().keySet()))
        .put("unprotected_links", ends(standby.bareLinks()))
        .put(
            "unprotected_routers",
            standby.bareRouters().stream().map(id -> router(id).id()).toList())
        .put("reservations", planned.sizing().map(this::reservations))
        .put("reserved_mbps_cost", planned.reserved())
        .put("cost", figures.cost().cost())
        .put("diameter", figures.diameter().cost())
        .put("mean_distance", figures.meanDistance())
        .put("network_diameter", figures.networkDiameter().cost())
        .put("network_mean_distance", figures.networkMeanDistance())
        .put("stretch", figures.stretch())
        .put("messages", planned.effort().map(Planned.Effort::messages))
        .put("setup_ms", planned.effort().map(Planned.Effort::setUpMillis));
  }

  private List<List<String>> ends(Collection<Link> links) {
    return links.stream()
        .map(link -> List.of(router(link.a()).id(), router(link.b()).id()))
        .toList();
  }

  private List<Json> reservations(Sizing sizing) {
    return sizing.rates().entrySet().stream()
        .flatMap(
            link ->
                ReservationsJson.of(
                    router(link.getKey().a()).id(),
                    router(link.getKey().b()).id(),
                    link.getValue()))
        .toList();
  }

  Scene scene() {
    Set<Router> group = Set.copyOf(members);
    return new Scene(
        planner.topology().name(),
        planner.topology().routers().stream()
            .map(r -> new Scene.Node(r.id(), r.label(), r.position(), group.contains(r)))
            .toList(),
        planner.edges().stream()
            .map(e -> new Scene.Link(e.a().id(), e.b().id(), e.cost()))
            .toList(),
        structures.stream().map(this::layer).toList());
  }

  private List<Scene.Link> links(Planned planned, Subgraph some) {
    List<Scene.Link> links = new ArrayList<>();
    some.links()
        .forEach(
            (l, cost) ->
                links.add(
                    new Scene.Link(
                        router(l.a()).id(),
                        router(l.b()).id(),
                        cost.cost(),
                        planned.sizing().map(sizing -> sizing.between(l.a(), l.b())))));
    return links;
  }

  private Scene.Layer layer(Planned planned) {
    Figures figures = planned.figures();
    List<Scene.Fact> facts = new ArrayList<>();
    facts.add(new Scene.Fact("cost (" + planner.costs().unit() + ")", figures.cost().toString()));
    planned
        .reserved()
        .ifPresent(sum -> facts.add(new Scene.Fact("reserved (Mbit/s × cost)", Text.number(sum))));
    facts.add(new Scene.Fact("diameter", figures.diameter().toString()));
    facts.add(new Scene.Fact("mean distance", Text.number(figures.meanDistance())));
    planned
        .effort()
        .ifPresent(
            effort -> {
              facts.add(new Scene.Fact("messages", Long.toString(effort.messages())));
              facts.add(new Scene.Fact("set-up", Text.number(effort.setUpMillis()) + " ms"));
            });
    String median = router(planned.structure().median()).id();
    return new Scene.Layer(
        name(planned.method()),
        median,
        links(planned, planned.structure().working()),
        links(planned, planned.structure().standby().links()),
        facts);
  }
}
