package copse.core.search.paper;

import copse.core.search.Run;
import copse.core.search.SearchPhase;
import copse.core.search.Step;
import copse.core.value.NodeId;
import java.util.Optional;

/** Section 1.1, the first DFS from u_1: a link that leads to a visited router is cut. */
public final class CycleCutting implements SearchPhase {
  private final Visit visit;

  /** Goes down a link. */
  public record Explore() implements Step {
    @Override
    public void arrive(Run run, NodeId from) {
      Optional<CycleCutting> visited = run.phase(CycleCutting.class);
      if (visited.isPresent()) {
        visited.get().visit.drop(from);
        run.send(from, new Explored(true));
      } else {
        Visit.from(run, from).ifPresent(visit -> begin(run, visit));
      }
    }
  }

  /** Comes back up, and says whether the link closed a cycle. */
  public record Explored(boolean cut) implements Step {
    @Override
    public void arrive(Run run, NodeId from) {
      run.phase(CycleCutting.class)
          .filter(pass -> pass.visit.awaits(from))
          .ifPresent(
              pass -> {
                if (cut) {
                  pass.visit.drop(from);
                }
                pass.proceed(run);
              });
    }
  }

  private CycleCutting(Visit visit) {
    this.visit = visit;
  }

  static void start(Run run) {
    Visit.root(run).ifPresent(visit -> begin(run, visit));
  }

  private static void begin(Run run, Visit visit) {
    CycleCutting pass = new CycleCutting(visit);
    run.enter(pass);
    pass.proceed(run);
  }

  private void proceed(Run run) {
    Optional<NodeId> child = visit.nextChild();
    if (child.isPresent()) {
      run.send(child.get(), new Explore());
      return;
    }
    // Every link of this router is now in the tree or cut, so the DFS cannot come here again.
    run.leave(this);
    visit
        .parent()
        .ifPresentOrElse(parent -> run.send(parent, new Explored(false)), () -> Pruning.start(run));
  }

  @Override
  public int footprint() {
    return visit.footprint();
  }
}
