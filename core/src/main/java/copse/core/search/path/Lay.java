package copse.core.search.path;

import copse.core.search.Run;
import copse.core.search.Step;
import copse.core.value.NodeId;
import java.util.List;

/** Goes back along a path. Each router notes its links, and the first reads the finding. */
public record Lay(Finding.Reached path) implements Step {
  public Lay {
    if (path.trail().hops().isEmpty()) {
      throw new IllegalArgumentException("a path to lay has a link");
    }
  }

  @Override
  public void arrive(Run run, NodeId from) {
    Trail trail = path.trail();
    List<NodeId> routers = trail.routers();
    int here = routers.indexOf(run.self());
    if (here < 0) {
      return;
    }
    LaidLinks laid = run.phase(LaidLinks.class).orElseGet(LaidLinks::new);
    run.enter(laid);
    if (here < trail.hops().size()) {
      laid.add(routers.get(here + 1), trail.hops().get(here).cost());
    }
    if (here > 0) {
      laid.add(routers.get(here - 1), trail.hops().get(here - 1).cost());
      run.send(routers.get(here - 1), this);
    } else {
      new Report(trail.start(), trail.end(), path).arrive(run, from);
    }
  }
}
