package copse.core.search.paper;

import copse.core.search.Run;
import copse.core.search.SearchPhase;
import copse.core.search.Step;
import copse.core.search.path.Errand;
import copse.core.search.path.Lookout;
import copse.core.structure.Standing;
import copse.core.structure.Subgraph;
import copse.core.value.Distance;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Stretch;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Section 1.2: a DFS of T_P from the median. A member that may be farther than α allows joins the
 * set S and connects to the median by a shortest path.
 *
 * <p>The paper's 1 is the link's cost here. The median updates Dist_TP like any other router: the
 * paper's own procedure for it adds whenever S is not empty, which overstates the distance.
 */
public final class MedianControl implements SearchPhase {
  private static final Subgraph NO_LINKS = new Subgraph(Map.of());

  private final Visit visit;
  private final SortedMap<Link, Distance> links = new TreeMap<>();
  private final SortedMap<NodeId, Standing> standings = new TreeMap<>();
  private Distance distTp;
  private Distance distG;
  private int lastCardS;

  /**
   * The paper's message. On its way up it also carries the subtree, for the median's result.
   *
   * @param distTp the distance in T_P from the last member put in S to the sender
   * @param distG that member's distance to the median in the network
   * @param cardS the size of S
   */
  public record Dfs(
      Distance distTp,
      Distance distG,
      int cardS,
      Subgraph subtree,
      SortedMap<NodeId, Standing> standings)
      implements Step {
    @Override
    public boolean ready(Run run) {
      return run.phase(Membership.class).map(member -> member.median().isPresent()).orElse(true);
    }

    @Override
    public void arrive(Run run, NodeId from) {
      Optional<MedianControl> visited = run.phase(MedianControl.class);
      if (visited.isEmpty()) {
        Visit.from(run, from)
            .map(visit -> new MedianControl(visit, distTp.plus(visit.cost(from)), distG, cardS))
            .ifPresent(control -> control.firstVisit(run));
      } else if (visited.get().visit.awaits(from)) {
        visited.get().backFrom(run, from, this);
      }
    }
  }

  private MedianControl(Visit visit, Distance distTp, Distance distG, int cardS) {
    this.visit = visit;
    this.distTp = distTp;
    this.distG = distG;
    lastCardS = cardS;
  }

  /** Runs at the median. */
  static void start(Run run) {
    Visit.root(run)
        .map(visit -> new MedianControl(visit, Distance.ZERO, Distance.ZERO, 0))
        .ifPresent(control -> control.firstVisit(run));
  }

  private void firstVisit(Run run) {
    run.enter(this);
    run.phase(Membership.class).ifPresent(member -> test(run, member));
    proceed(run);
  }

  private void test(Run run, Membership member) {
    Standing standing = member.standing();
    standings.put(run.self(), standing);
    Stretch alpha = member.request().goal().alpha();
    NodeId median = member.median().orElseThrow();
    if (!median.equals(run.self()) && !alpha.allows(distTp.plus(distG), standing.toMedian())) {
      distTp = Distance.ZERO;
      distG = standing.toMedian();
      lastCardS++;
      run.post(
          run.self(),
          Errand.within(alpha, run.self(), median, median, member.request(), Lookout.NONE));
    }
  }

  private void backFrom(Run run, NodeId child, Dfs message) {
    Distance cost = visit.cost(child);
    distTp =
        lastCardS < message.cardS()
            ? message.distTp().plus(cost)
            : new Distance(Math.max(0, message.distTp().cost() - cost.cost()));
    distG = message.distG();
    lastCardS = message.cardS();
    links.putAll(message.subtree().links());
    standings.putAll(message.standings());
    proceed(run);
  }

  private void proceed(Run run) {
    Optional<NodeId> child = visit.nextChild();
    if (child.isPresent()) {
      links.put(Link.between(run.self(), child.get()), visit.cost(child.get()));
      run.send(
          child.get(), new Dfs(distTp, distG, lastCardS, NO_LINKS, Collections.emptySortedMap()));
      return;
    }
    Dfs up =
        new Dfs(
            distTp,
            distG,
            lastCardS,
            new Subgraph(links),
            Collections.unmodifiableSortedMap(new TreeMap<>(standings)));
    if (visit.parent().isPresent()) {
      run.forget();
      run.send(visit.parent().get(), up);
    } else {
      run.phase(Shortcuts.class).ifPresent(shortcuts -> shortcuts.traversed(run, up));
    }
  }

  @Override
  public int footprint() {
    return visit.footprint() + links.size() + standings.size();
  }
}
