package copse.core.search.lean;

import copse.core.graph.IndexedGraph;
import copse.core.search.Caveats;
import copse.core.search.Run;
import copse.core.search.SearchRequest;
import copse.core.search.finish.Completion;
import copse.core.search.finish.Draft;
import copse.core.search.finish.Objections;
import copse.core.search.path.Errand;
import copse.core.search.path.ErrandBatch;
import copse.core.search.path.Finding;
import copse.core.search.path.Report;
import copse.core.structure.Standing;
import copse.core.value.Distance;
import copse.core.value.Goal;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Runs at the median. The first batch of scouts walks the backbone, and each member's shortest
 * usable path to the median, which decides whether the goal can be met. From then on the median
 * plans trees on its chart, sends a batch after the leads in them, and plans again, until they are
 * all links.
 */
final class Scouting implements Report.Reader {
  /** Each takes up to a round trip across the group, and a fourth seldom finds a cheaper tree. */
  private static final int MAX_BATCHES = 3;

  /** What a tree over emptier links may cost, as a multiple of the cheapest. */
  private static final double DEAREST_FOR_ROOM = 1.25;

  private final Election.Appointment appointment;
  private final SearchRequest request;
  private final NodeId median;
  private final Chart chart = new Chart();
  private final ErrandBatch errands = new ErrandBatch();
  private final SortedMap<NodeId, Standing> standings = new TreeMap<>();

  /** How far from the median each member may be. */
  private final SortedMap<NodeId, Distance> limits = new TreeMap<>();

  /** The best tree of the last plan, with the paths found for its leads. */
  private final Set<Link> incumbent = new HashSet<>();

  private Caveats caveats = Caveats.NONE;
  private int batches = 1;

  /** The best tree so far, and the scouts for the leads that are worth following. */
  private record Round(SortedMap<Link, Distance> best, List<Errand> scouts) {}

  private Scouting(Election.Appointment appointment, NodeId median) {
    this.median = median;
    this.appointment = appointment;
    request = appointment.request();
  }

  static void start(Run run, Election.Appointment appointment) {
    Scouting scouting = new Scouting(appointment, run.self());
    run.enter(scouting);
    run.compute(scouting, scouting::firstBatch, scouting::dispatch);
  }

  private List<Errand> firstBatch() {
    SortedMap<Link, Distance> backbone = appointment.backbone().links();
    Landmarks landmarks = landmarks(new IndexedGraph(request.members(), backbone), List.of());
    return Stream.concat(
            request.members().stream()
                .filter(member -> !member.equals(median))
                .map(member -> scout(member, median, landmarks)),
            backbone.keySet().stream().map(pair -> scout(pair.b(), pair.a(), landmarks)))
        .toList();
  }

  private Errand scout(NodeId from, NodeId to, Landmarks landmarks) {
    return Errand.within(request.goal().alpha(), from, to, median, request, landmarks.near(from));
  }

  private void dispatch(Run run, List<Errand> scouts) {
    scouts.forEach(scout -> errands.dispatch(run, scout));
  }

  /**
   * No stretch of a minimum Steiner tree is longer than the backbone's longest path. Scouts look
   * twice as far, since α may call for a longer one.
   */
  private Landmarks landmarks(IndexedGraph graph, List<Integer> tree) {
    Distance longest =
        appointment.backbone().links().values().stream()
            .max(Comparator.naturalOrder())
            .orElse(Distance.ZERO);
    return new Landmarks(graph, request.members(), tree, longest.plus(longest));
  }

  @Override
  public void read(Run run, Report last) {
    Optional<List<Report>> reports = errands.collect(last);
    if (reports.isEmpty() || (batches == 1 && !admit(run, reports.get()))) {
      return;
    }
    run.compute(this, () -> plan(reports.get()), this::proceed);
  }

  private void proceed(Run run, Round round) {
    if (round.scouts().isEmpty()) {
      Draft draft = new Draft(request, caveats);
      draft.add(round.best(), standings);
      Completion.start(run, draft);
    } else {
      dispatch(run, round.scouts());
    }
  }

  private void chart(List<Report> reports) {
    for (Report report : reports) {
      chart.add(report);
      // The proofs rest on the first batch. A later lead that comes to nothing does not touch them.
      if (batches == 1 || report.finding() instanceof Finding.Reached) {
        caveats = caveats.and(report.finding().caveats());
      }
      if (report.finding() instanceof Finding.Reached path) {
        incumbent.addAll(path.trail().links().keySet());
      }
    }
  }

  /**
   * Judges the first batch. A member that it lets past α gets no longer a path than its scout's.
   */
  private boolean admit(Run run, List<Report> reports) {
    Goal goal = request.goal();
    Objections objections = new Objections();
    stand(run.self(), Distance.ZERO, Distance.ZERO);
    for (Report report : reports) {
      boolean toMedian =
          report.to().equals(run.self()) && request.members().contains(report.from());
      if (toMedian || unsettled(report.finding())) {
        objections.check(report, goal.alpha(), goal);
      }
      if (toMedian && report.finding() instanceof Finding.Reached path) {
        Distance limit = goal.alpha().limit(path.direct());
        stand(report.from(), path.direct(), Collections.max(List.of(limit, path.trail().length())));
      }
    }
    return !objections.raise(run, request.members());
  }

  private static boolean unsettled(Finding finding) {
    return finding instanceof Finding.Blocked blocked && blocked.why() instanceof Refusal.Unsettled;
  }

  private void stand(NodeId member, Distance toMedian, Distance limit) {
    Election.Totals totals = appointment.totals().get(request.members().indexOf(member));
    standings.put(member, new Standing(toMedian, totals.sum(), totals.farthest()));
    limits.put(member, limit);
  }

  private Round plan(List<Report> reports) {
    chart(reports);
    if (batches == MAX_BATCHES) {
      chart.dropLeads();
    }
    IndexedGraph graph = chart.graph(request.members());
    Terrain terrain = new Terrain(graph, median, limits, Map.of());
    List<Tree> cheapest = preferEmptier(graph, new TreePlanner(terrain).shortlist(incumbent));
    List<Tree> shortlist =
        request
            .hose()
            .map(rates -> new HubPlanner(terrain, rates).shortlist(cheapest))
            .orElse(cheapest);
    Tree best = shortlist.get(0);
    SortedMap<Link, Distance> chosen = new TreeMap<>();
    best.edges().forEach(edge -> chosen.put(graph.link(edge), new Distance(edge.cost())));
    List<Link> leads =
        shortlist.stream()
            .flatMap(tree -> tree.edges().stream())
            .map(graph::link)
            .filter(chart::isLead)
            .distinct()
            .toList();

    batches++;
    incumbent.clear();
    incumbent.addAll(chosen.keySet());
    Landmarks landmarks = landmarks(graph, best.routers());
    return new Round(
        chosen, leads.stream().map(lead -> scout(lead.a(), lead.b(), landmarks)).toList());
  }

  /**
   * Trees over emptier links take the place of the cheapest, if they cost little more and the
   * proven bound covers them.
   */
  private List<Tree> preferEmptier(IndexedGraph graph, List<Tree> cheapest) {
    if (chart.loads().isEmpty()) {
      return cheapest;
    }
    Terrain loaded = new Terrain(graph, median, limits, chart.loads());
    long least = cheapest.get(0).cost();
    long backbone =
        appointment.backbone().links().values().stream().mapToLong(Distance::cost).sum();
    double proven = (double) backbone * (1 + 2 / (request.goal().alpha().factor() - 1));
    double most = Math.max((double) least, Math.min(proven, (double) least * DEAREST_FOR_ROOM));
    return Stream.concat(
            new TreePlanner(loaded).shortlist(incumbent).stream(),
            cheapest.stream().map(tree -> Tree.within(loaded, tree.edges())))
        .filter(tree -> (double) tree.cost() <= most)
        .distinct()
        .sorted(Tree.BETTER_FIRST)
        .limit(cheapest.size())
        .toList();
  }

  @Override
  public int footprint() {
    return chart.footprint() + incumbent.size() + 4 * request.members().size() + errands.size();
  }
}
