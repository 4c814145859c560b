package copse.core.search.lean;

import copse.core.search.Caveats;
import copse.core.search.Run;
import copse.core.search.SearchRequest;
import copse.core.search.finish.Completion;
import copse.core.search.finish.Draft;
import copse.core.search.finish.Objections;
import copse.core.search.graph.Mesh;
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
import copse.core.value.Stretch;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Runs at the median. The first wave of scouts walks the backbone, and each member's shortest
 * usable path to the median, which decides whether the goal can be met. From then on the median
 * plans trees on its chart, sends a wave after the leads in them, and plans again, until they are
 * all links.
 */
final class Scouting implements Report.Reader {
  private static final int MAX_WAVES = 5;

  private final Election.Appointment appointment;
  private final SearchRequest request;
  private final Chart chart = new Chart();
  private final ErrandBatch errands = new ErrandBatch();
  private final SortedMap<NodeId, Standing> standings = new TreeMap<>();

  /** How far from the median each member may be. */
  private final SortedMap<NodeId, Distance> limits = new TreeMap<>();

  /** The best tree of the last plan, with the paths found for its leads. */
  private final Set<Link> incumbent = new HashSet<>();

  private Caveats caveats = Caveats.NONE;
  private int waves = 1;

  private Scouting(Election.Appointment appointment) {
    this.appointment = appointment;
    request = appointment.request();
  }

  static void start(Run run, Election.Appointment appointment) {
    Scouting scouting = new Scouting(appointment);
    run.enter(scouting);
    scouting.sendFirstWave(run);
  }

  private void sendFirstWave(Run run) {
    SortedMap<Link, Distance> backbone = appointment.backbone().links();
    Landmarks landmarks = landmarks(new Mesh(request.members(), backbone), List.of());
    for (NodeId member : request.members()) {
      if (!member.equals(run.self())) {
        scout(run, member, run.self(), landmarks);
      }
    }
    backbone.keySet().forEach(pair -> scout(run, pair.b(), pair.a(), landmarks));
  }

  private void scout(Run run, NodeId from, NodeId to, Landmarks landmarks) {
    Stretch alpha = request.goal().alpha();
    errands.dispatch(
        run, Errand.within(alpha, from, to, run.self(), request, landmarks.near(from)));
  }

  /**
   * No stretch of a minimum Steiner tree is longer than the backbone's longest path. Scouts look
   * twice as far, since α may call for a longer one.
   */
  private Landmarks landmarks(Mesh mesh, List<Integer> tree) {
    Distance longest =
        appointment.backbone().links().values().stream()
            .max(Comparator.naturalOrder())
            .orElse(Distance.ZERO);
    return new Landmarks(mesh, request.members(), tree, longest.plus(longest));
  }

  @Override
  public void read(Run run, Report last) {
    Optional<List<Report>> reports = errands.collect(last);
    if (reports.isEmpty() || (waves == 1 && !admit(run, reports.get()))) {
      return;
    }
    for (Report report : reports.get()) {
      chart.add(report);
      // The proofs rest on the first wave. A later lead that comes to nothing does not touch them.
      if (waves == 1 || report.finding() instanceof Finding.Reached) {
        caveats = caveats.and(report.finding().caveats());
      }
      if (report.finding() instanceof Finding.Reached path) {
        incumbent.addAll(path.trail().links().keySet());
      }
    }
    plan(run);
  }

  /** Judges the first wave. A member that it lets past α gets no longer a path than its scout's. */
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

  private void plan(Run run) {
    if (waves == MAX_WAVES) {
      chart.dropLeads();
    }
    Mesh mesh = chart.mesh(request.members());
    List<Tree> shortlist =
        new TreePlanner(new Terrain(mesh, run.self(), limits)).shortlist(incumbent);
    Tree best = shortlist.get(0);
    SortedMap<Link, Distance> chosen = new TreeMap<>();
    best.edges().forEach(edge -> chosen.put(mesh.link(edge), new Distance(edge.cost())));
    List<Link> leads =
        shortlist.stream()
            .flatMap(tree -> tree.edges().stream())
            .map(mesh::link)
            .filter(chart::isLead)
            .distinct()
            .toList();
    if (leads.isEmpty()) {
      Draft draft = new Draft(request, caveats);
      draft.add(chosen, standings);
      Completion.start(run, draft);
      return;
    }
    waves++;
    incumbent.clear();
    incumbent.addAll(chosen.keySet());
    Landmarks landmarks = landmarks(mesh, best.routers());
    leads.forEach(lead -> scout(run, lead.a(), lead.b(), landmarks));
  }

  @Override
  public int footprint() {
    return chart.footprint() + incumbent.size() + 4 * request.members().size() + errands.size();
  }
}
