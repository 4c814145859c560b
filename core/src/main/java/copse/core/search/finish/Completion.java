package copse.core.search.finish;

import copse.core.failover.Protecting;
import copse.core.graph.Arcs;
import copse.core.graph.IndexedGraph;
import copse.core.search.Run;
import copse.core.search.path.Errand;
import copse.core.search.path.ErrandBatch;
import copse.core.search.path.Lookout;
import copse.core.search.path.Report;
import copse.core.value.Distance;
import copse.core.value.Goal;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Stretch;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Runs at the median. It adds shortest usable paths to a draft until every member is within α of
 * the median and every pair within the pair stretch, then sends the result.
 *
 * <p>Without obstacles α holds already. With them, a shortcut may have come out longer than the
 * Median-Control DFS assumed. Pairs are served nearest first, as in a greedy spanner.
 */
public final class Completion implements Report.Reader, Poll.Reader {
  private static final int MAX_BATCH = 1024;
  private static final Comparator<Need> NEAREST_FIRST =
      Comparator.comparing(Need::direct).thenComparing(Need::ends).thenComparing(Need::limit);

  private final Draft draft;
  private final List<NodeId> members;
  private final Goal goal;
  private final List<Need> needs = new ArrayList<>();
  private final Set<NodeId> polled = new HashSet<>();
  private final ErrandBatch errands = new ErrandBatch();
  private IndexedGraph graph;

  /** Two members that the draft keeps too far apart. */
  private record Need(NodeId from, NodeId to, Distance direct, Stretch stretch) {
    Link ends() {
      return Link.between(from, to);
    }

    Distance limit() {
      return stretch.limit(direct);
    }

    boolean metBy(long distance) {
      return distance < Arcs.FAR && distance <= limit().cost();
    }
  }

  /** Why the goal cannot be met, or else the paths to seek next; none if it is met. */
  private record Round(Objections objections, List<Errand> errands) {}

  private Completion(Draft draft) {
    this.draft = draft;
    members = draft.request().members();
    goal = draft.request().goal();
    graph = draft.graph();
  }

  public static void start(Run run, Draft draft) {
    run.forget();
    Completion completion = new Completion(draft);
    if (completion.members.contains(run.self())
        && List.copyOf(draft.standings().keySet()).equals(completion.members)) {
      run.enter(completion);
      completion.begin(run);
    }
  }

  private void begin(Run run) {
    long[] inside = graph.distances(graph.number(run.self()));
    draft
        .standings()
        .forEach(
            (member, standing) ->
                require(
                    new Need(member, run.self(), standing.toMedian(), goal.alpha()),
                    inside[graph.number(member)]));
    if (goal.pairStretch().isPresent()) {
      polled.addAll(members);
      Poll.all(run, members);
    } else {
      proceed(run);
    }
  }

  private void require(Need need, long distance) {
    if (!need.metBy(distance)) {
      needs.add(need);
    }
  }

  @Override
  public void read(Run run, NodeId member, List<Distance> distances) {
    if (distances.size() != members.size() || !polled.remove(member)) {
      return;
    }
    Stretch stretch = goal.pairStretch().orElseThrow();
    long[] inside = graph.distances(graph.number(member));
    for (int i = 0; i < members.size(); i++) {
      NodeId other = members.get(i);
      if (other.compareTo(member) < 0) {
        require(new Need(member, other, distances.get(i), stretch), inside[graph.number(other)]);
      }
    }
    if (polled.isEmpty()) {
      proceed(run);
    }
  }

  @Override
  public void read(Run run, Report report) {
    errands
        .collect(report)
        .ifPresent(
            reports -> {
              reports.forEach(draft::add);
              proceed(run);
            });
  }

  /** Each batch settles at least one need for good, so the batches end. */
  private void proceed(Run run) {
    NodeId median = run.self();
    if (needs.isEmpty()) {
      Protecting.start(run, draft.request(), draft.structure(run.view()));
    } else {
      run.compute(this, () -> assess(median), this::follow);
    }
  }

  private void follow(Run run, Round round) {
    if (round.objections().raise(run, members)) {
      return;
    }
    round.errands().forEach(errand -> errands.dispatch(run, errand));
    if (needs.isEmpty()) {
      proceed(run);
    }
  }

  private Round assess(NodeId median) {
    graph = draft.graph();
    Ruler ruler = new Ruler();
    needs.removeIf(ruler::meets);
    needs.sort(NEAREST_FIRST);
    Objections objections = new Objections();
    for (Need need : needs) {
      draft.report(need.ends()).ifPresent(report -> objections.check(report, need.stretch(), goal));
    }
    needs.removeIf(need -> draft.report(need.ends()).isPresent());
    List<Errand> wanted = new ArrayList<>();
    for (Need need : needs) {
      if (wanted.size() < MAX_BATCH && !ruler.meets(need)) {
        ruler.assume(need);
        wanted.add(
            Errand.within(
                need.stretch(), need.from(), need.to(), median, draft.request(), Lookout.NONE));
      }
    }
    return new Round(objections, wanted);
  }

  @Override
  public int footprint() {
    return draft.footprint() + needs.size() + polled.size() + errands.size();
  }

  /** Measures needs in the graph. */
  private final class Ruler {
    private final Map<NodeId, long[]> measured = new HashMap<>();

    boolean meets(Need need) {
      long[] distances =
          measured.computeIfAbsent(need.to(), end -> graph.distances(graph.number(end)));
      return need.metBy(distances[graph.number(need.from())]);
    }

    /** Counts on a path that is being sought, until its report replaces the graph. */
    void assume(Need need) {
      Link ends = need.ends();
      graph.join(ends, need.direct());
      measured.values().forEach(distances -> graph.update(distances, ends));
    }
  }
}
