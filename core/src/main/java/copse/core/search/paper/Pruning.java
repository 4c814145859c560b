package copse.core.search.paper;

import copse.core.search.Run;
import copse.core.search.SearchPhase;
import copse.core.search.Step;
import copse.core.value.NodeId;
import java.util.Optional;

/** Section 1.1, the second DFS from u_1: branches without a member go, which leaves T_P. */
public final class Pruning implements SearchPhase {
  private final Visit visit;
  private boolean needed;

  /** Goes down a link. */
  public record Prune() implements Step {
    @Override
    public void arrive(Run run, NodeId from) {
      if (run.phase(Pruning.class).isEmpty()) {
        Visit.from(run, from).ifPresent(visit -> begin(run, visit));
      }
    }
  }

  /** Comes back up, and says whether there is a member below the link. */
  public record Pruned(boolean needed) implements Step {
    @Override
    public void arrive(Run run, NodeId from) {
      run.phase(Pruning.class)
          .filter(pass -> pass.visit.awaits(from))
          .ifPresent(
              pass -> {
                pass.needed |= needed;
                if (!needed) {
                  pass.visit.drop(from);
                }
                pass.proceed(run);
              });
    }
  }

  private Pruning(Visit visit, boolean member) {
    this.visit = visit;
    needed = member;
  }

  static void start(Run run) {
    Visit.root(run).ifPresent(visit -> begin(run, visit));
  }

  private static void begin(Run run, Visit visit) {
    Pruning pass = new Pruning(visit, run.phase(Membership.class).isPresent());
    run.enter(pass);
    pass.proceed(run);
  }

  private void proceed(Run run) {
    Optional<NodeId> child = visit.nextChild();
    if (child.isPresent()) {
      run.send(child.get(), new Prune());
      return;
    }
    run.leave(this);
    if (!needed) {
      run.forget();
    }
    visit
        .parent()
        .ifPresentOrElse(parent -> run.send(parent, new Pruned(needed)), () -> handOver(run));
  }

  private static void handOver(Run run) {
    run.phase(NearestConnection.Roll.class)
        .ifPresent(roll -> run.post(run.self(), new Shortcuts.TreeReady(roll.caveats())));
  }

  @Override
  public int footprint() {
    return visit.footprint();
  }
}
