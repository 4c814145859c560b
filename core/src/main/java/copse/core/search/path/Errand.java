package copse.core.search.path;

import copse.core.search.Run;
import copse.core.search.SearchRequest;
import copse.core.search.Step;
import copse.core.value.Demand;
import copse.core.value.Distance;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.core.value.Stretch;
import java.util.List;
import java.util.Optional;

/**
 * Asks {@code from} to find a shortest usable path to {@code to}, and to report it to {@code home}.
 *
 * @param stretch if present, a way round an obstacle is of no use past this stretch
 * @param lay whether the routers on the path note its links. Then {@code home} is {@code from}.
 * @param lookout what the routers on the way should add from their tables
 */
public record Errand(
    NodeId from,
    NodeId to,
    NodeId home,
    Demand demand,
    Optional<Stretch> stretch,
    boolean lay,
    Lookout lookout)
    implements Step {
  public Errand {
    if (from.equals(to)) {
      throw new IllegalArgumentException("an errand joins two routers");
    }
  }

  /** A path that has to keep a stretch, unless the goal allows detours. */
  public static Errand within(
      Stretch stretch,
      NodeId from,
      NodeId to,
      NodeId home,
      SearchRequest request,
      Lookout lookout) {
    return new Errand(
        from,
        to,
        home,
        request.demand(),
        request.goal().allowDetour() ? Optional.empty() : Optional.of(stretch),
        false,
        lookout);
  }

  /** A path of any length that is laid as soon as it is found. */
  public static Errand laying(NodeId from, NodeId to, SearchRequest request) {
    return new Errand(from, to, from, request.demand(), Optional.empty(), true, Lookout.NONE);
  }

  @Override
  public void arrive(Run run, NodeId sender) {
    Optional<Distance> direct = run.view().distance(to);
    if (direct.isEmpty()) {
      giveUp(run, run.view().deadEnd(to));
    } else {
      new Trace(this, Trail.at(run.self()), direct.get(), direct.get(), List.of()).proceed(run);
    }
  }

  @Override
  public void undelivered(Run run, NodeId destination, Refusal why) {
    giveUp(run, why);
  }

  void giveUp(Run run, Refusal why) {
    report(run, new Finding.Blocked(why, List.of()));
  }

  void report(Run run, Finding finding) {
    run.post(home, new Report(from, to, finding));
  }

  void succeed(Run run, Finding.Reached path) {
    if (lay) {
      run.post(to, new Lay(path));
    } else {
      report(run, path);
    }
  }
}
