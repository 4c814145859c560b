package copse.simulator.plan;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.change.Algorithms;
import copse.core.network.Adjacency;
import copse.core.network.Envelope;
import copse.core.network.LocalView;
import copse.core.network.Message;
import copse.core.network.Route;
import copse.core.network.RoutingTable;
import copse.core.search.SearchHost;
import copse.core.search.SearchId;
import copse.core.search.SearchResult;
import copse.core.search.Searches;
import copse.core.search.Signal;
import copse.core.structure.Structure;
import copse.core.value.Algorithm;
import copse.core.value.Demand;
import copse.core.value.Goal;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.Refusal;
import copse.core.value.Stretch;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Missing agents, missing routes, tables that disagree, and messages that come late. */
class TroubleTest {
  private static final RoutingTables RING = new RoutingTables(Graphs.of("0-1 1-2 2-3 3-4 4-0"));

  private static Goal goal(Algorithm algorithm) {
    return Goal.of(algorithm, Stretch.DEFAULT);
  }

  private static SearchSimulation withoutAgent(RoutingTables tables, int silent) {
    IntFunction<LocalView> views =
        router -> {
          LocalView view = tables.view(router);
          Map<NodeId, Adjacency> links = new TreeMap<>(view.links());
          links.computeIfPresent(
              NodeId.numbered(silent),
              (id, link) -> new Adjacency(id, link.cost(), true, link.port(), link.capacity(), 0));
          return LocalView.of(view.self(), view.table(), links.values());
        };
    return new SearchSimulation(tables).withViews(views);
  }

  private static SearchSimulation withTable(int router, RoutingTable table) {
    return new SearchSimulation(RING)
        .withViews(
            other ->
                other == router
                    ? new LocalView(NodeId.numbered(router), table, RING.view(router).links())
                    : RING.view(other));
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void aRouterWithoutAnAgentIsGoneRoundOrElseNamed(Algorithm algorithm) {
    SearchSimulation line = withoutAgent(new RoutingTables(Graphs.of("0-1 1-2")), 1);
    assertThat(Sample.failed(line.run(List.of(0, 2), goal(algorithm))).refusal())
        .isEqualTo(new Refusal.NoAgent(NodeId.numbered(0), Optional.of(NodeId.numbered(1)), ""));

    assertThat(
            Sample.found(withoutAgent(RING, 1).run(List.of(0, 2), goal(algorithm)))
                .working()
                .links())
        .containsOnlyKeys(Sample.link(2, 3), Sample.link(3, 4), Sample.link(4, 0));
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void anEqualCostWayPastAMissingAgentIsTaken(Algorithm algorithm) {
    // From 5 the way over 1 looks fine. Only at 1 does it turn out that 2 has no agent.
    RoutingTables ring = new RoutingTables(Graphs.of("5-1 1-2 2-0 5-3 3-4 4-0"));
    assertThat(
            Sample.found(withoutAgent(ring, 2).run(List.of(0, 5), goal(algorithm)))
                .working()
                .links())
        .containsOnlyKeys(Sample.link(5, 3), Sample.link(3, 4), Sample.link(4, 0));
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void aMemberWithoutAnAgentIsStranded(Algorithm algorithm) {
    SearchResult.Failed failed =
        Sample.failed(withoutAgent(RING, 2).run(List.of(0, 2, 4), goal(algorithm)));
    assertThat(failed.refusal()).isInstanceOf(Refusal.NoAgent.class);
    assertThat(failed.stranded()).containsExactly(NodeId.numbered(2));
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void unreachableMembersAreRefusedWithoutAMessage(Algorithm algorithm) {
    var outcome = Graphs.simulate("0-1 2-3").run(List.of(0, 1, 2, 3), goal(algorithm));
    assertThat(outcome.result())
        .isEqualTo(
            new SearchResult.Failed(
                new Refusal.Unreachable(NodeId.numbered(0), NodeId.numbered(2), Optional.empty()),
                List.of(NodeId.numbered(2), NodeId.numbered(3))));
    assertThat(outcome.messages()).isZero();
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void aMemberCoveredOnlyByADefaultRouteIsRefusedWithThatRoute(Algorithm algorithm) {
    Optional<Prefix> everything = Optional.of(Prefix.parse("0.0.0.0/0"));
    RoutingTable stub =
        new RoutingTable() {
          @Override
          public Optional<Route> route(NodeId to) {
            return to.equals(NodeId.numbered(4)) ? Optional.empty() : RING.table(1).route(to);
          }

          @Override
          public Refusal.Unreachable whyNoRoute(NodeId from, NodeId to) {
            return new Refusal.Unreachable(from, to, everything);
          }
        };
    assertThat(Sample.failed(withTable(1, stub).run(List.of(0, 1, 4), goal(algorithm))).refusal())
        .isEqualTo(new Refusal.Unreachable(NodeId.numbered(1), NodeId.numbered(4), everything));
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void aPathThatDoesNotGetNearerIsUnsettled(Algorithm algorithm) {
    // Router 1 believes that its link to 0 is down, while 2 still routes over it.
    RoutingTable stale = new RoutingTables(Graphs.of("1-2 2-3 3-4 4-0")).table(1);
    assertThat(Sample.failed(withTable(1, stale).run(List.of(0, 2), goal(algorithm))))
        .isEqualTo(
            new SearchResult.Failed(
                new Refusal.Unsettled(NodeId.numbered(1), NodeId.numbered(0)), List.of()));
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void disagreeingTablesEndInAStructureOrInUnsettled(Algorithm algorithm) {
    Set<Class<?>> seen = new HashSet<>();
    Sample.forAll(
        Sample.large(200),
        sample -> {
          RoutingTables current = new RoutingTables(sample.graph());
          RoutingTables stale = new RoutingTables(recosted(sample, true));
          IntFunction<LocalView> views =
              router ->
                  new LocalView(
                      NodeId.numbered(router),
                      (router % 4 == 0 ? stale : current).table(router),
                      current.view(router).links());
          SearchResult result =
              sample.simulation().withViews(views).run(sample.members(), goal(algorithm)).result();
          if (result instanceof SearchResult.Found found) {
            assertThat(sample.pairs(sample.distancesIn(found.structure())))
                .allMatch(d -> d < Sample.FAR);
          } else {
            assertThat(((SearchResult.Failed) result).refusal())
                .isInstanceOf(Refusal.Unsettled.class);
          }
          seen.add(result.getClass());
        });
    assertThat(seen).hasSize(2);
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void costsThatDifferByDirectionGiveAStructureAndAreReported(Algorithm algorithm) {
    Sample.forAll(
        Sample.large(100),
        sample -> {
          Graph graph = recosted(sample, false);
          Goal goal = new Goal(algorithm, sample.alpha(), Optional.of(new Stretch(2)), false);
          Structure structure =
              Sample.found(
                  new SearchSimulation(new RoutingTables(graph)).run(sample.members(), goal));
          assertThat(sample.pairs(sample.distancesIn(structure))).allMatch(d -> d < Sample.FAR);
          boolean evenLinks =
              structure.working().links().keySet().stream()
                  .map(
                      link ->
                          graph
                              .arc(Graph.position(link.a()), Graph.position(link.b()))
                              .orElseThrow())
                  .allMatch(arc -> arc.cost() == arc.costBack());
          assertThat(evenLinks || !structure.symmetric()).isTrue();
        });
  }

  /** The same links, a third of them with a new cost in one direction or in both. */
  private static Graph recosted(Sample sample, boolean bothWays) {
    SplittableRandom random = new SplittableRandom(sample.seed());
    Graph.Builder builder = Graph.builder(sample.graph().size());
    for (int a = 0; a < sample.graph().size(); a++) {
      for (Graph.Arc arc : sample.graph().arcs(a)) {
        long cost = random.nextInt(3) == 0 ? random.nextInt(1, 30) : arc.cost();
        if (a < arc.to()) {
          builder.link(a, arc.to(), cost, bothWays ? cost : arc.cost(), arc.delay());
        }
      }
    }
    return builder.build();
  }

  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void anyMessageAtAnyRouterInAnyOrderIsHarmlessAndExpires(Algorithm algorithm) {
    Sample.forAll(
        Sample.small(60),
        sample -> {
          List<Message> recorded = new ArrayList<>();
          sample
              .simulation()
              .withObstacles(
                  (a, b) ->
                      Optional.<Refusal>of(
                              new Refusal.LinkClosed(
                                  Sample.link(a, b), Refusal.LinkClosed.Cause.DRAINED))
                          .filter(drained -> (a + b) % 7 == 0))
              .observedBy(
                  (at, from, to, message) ->
                      recorded.add(message instanceof Envelope post ? post.payload() : message))
              .run(
                  sample.members(),
                  new Goal(algorithm, sample.alpha(), Optional.of(sample.alpha()), true));
          RoutingTables tables = new RoutingTables(sample.graph());
          Random random = new Random(sample.seed());
          for (int router = 0; router < sample.graph().size(); router++) {
            DeafHost host = new DeafHost(tables.view(router));
            Searches restarted = new Searches(host, Algorithms::start);
            Collections.shuffle(recorded, random);
            for (Message message : recorded) {
              NodeId from = NodeId.numbered(random.nextInt(sample.graph().size()));
              restarted.receive(from, (Signal) message, 1);
            }
            int held = restarted.size();
            restarted.expire();
            assertThat(restarted.size()).isEqualTo(held);
            host.now = host.now.plusSeconds(30);
            restarted.expire();
            assertThat(restarted.size()).isZero();
          }
        });
  }

  /** A router whose messages are all lost. */
  private static final class DeafHost implements SearchHost {
    private final LocalView view;
    private Instant now = Instant.EPOCH;

    DeafHost(LocalView view) {
      this.view = view;
    }

    @Override
    public LocalView view() {
      return view;
    }

    @Override
    public Instant now() {
      return now;
    }

    @Override
    public Optional<Refusal> obstacle(NodeId neighbour, Demand demand) {
      return Optional.empty();
    }

    @Override
    public void send(NodeId neighbour, Signal signal) {}

    @Override
    public void post(List<NodeId> destinations, Signal signal) {}

    @Override
    public <T> void compute(Supplier<T> work, Consumer<T> then) {}

    @Override
    public void finish(SearchId search, SearchResult result) {}
  }
}
