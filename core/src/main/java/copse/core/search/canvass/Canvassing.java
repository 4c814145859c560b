package copse.core.search.canvass;

import copse.core.search.Run;
import copse.core.search.SearchPhase;
import copse.core.value.Demand;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;

/** Asks routers for their links, round after round, until no further one is worth asking. */
public final class Canvassing implements SearchPhase {
  /** Each round asks the routers that lie one hop further out. */
  public static final int MOST_ROUNDS = 48;

  public static final int MOST_ROUTERS = 1024;

  private final Demand demand;
  private final Canvassed known;
  private final Function<Canvassed, List<NodeId>> worthAsking;
  private final Function<Canvassed, Consumer<Run>> plan;
  private final Set<NodeId> awaited = new HashSet<>();
  private int rounds;

  /**
   * Both functions run off the router's thread. The second returns what is then to be done on it.
   */
  public Canvassing(
      List<NodeId> members,
      Demand demand,
      Function<Canvassed, List<NodeId>> worthAsking,
      Function<Canvassed, Consumer<Run>> plan) {
    this.demand = demand;
    this.worthAsking = worthAsking;
    this.plan = plan;
    known = new Canvassed(members);
  }

  public void start(Run run, List<NodeId> first) {
    run.forget();
    run.enter(this);
    ask(run, first);
  }

  void read(Run run, NodeId router, Canvass.Usable answer) {
    if (awaited.remove(router)) {
      known.add(router, answer);
      if (awaited.isEmpty()) {
        run.compute(this, () -> worthAsking.apply(known), this::ask);
      }
    }
  }

  void missed(Run run, NodeId router, Refusal why) {
    if (awaited.contains(router)) {
      known.missed(router, why);
      read(run, router, new Canvass.Usable(new TreeMap<>(), List.of()));
    }
  }

  private void ask(Run run, List<NodeId> routers) {
    if (rounds++ < MOST_ROUNDS) {
      routers.stream()
          .limit(MOST_ROUTERS - known.asked().size())
          .forEach(
              router -> {
                awaited.add(router);
                run.post(router, new Canvass(demand));
              });
    }
    if (awaited.isEmpty()) {
      run.compute(this, () -> plan.apply(known), (same, then) -> then.accept(same));
    }
  }

  @Override
  public int footprint() {
    return awaited.size() + known.size();
  }
}
