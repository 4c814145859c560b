package copse.core.search;

import copse.core.runtime.Timeouts;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * One router's part in all searches that pass through it. A lost message stalls its search; the
 * caller times out and starts another, and {@link #expire} drops what the first left behind.
 */
public final class Searches {

  private static final int MAX_RUNS = 16_384;

  private final SearchHost host;
  private final BiConsumer<Run, SearchRequest> algorithms;

  /** The searches that hold state here, longest idle first. */
  private final Map<SearchId, Run> runs = new LinkedHashMap<>();

  /** Takes what begins a search by the algorithm that its request names. */
  public Searches(SearchHost host, BiConsumer<Run, SearchRequest> algorithms) {
    this.algorithms = algorithms;
    this.host = host;
  }

  /** Starts a search at its initiator. The result comes through {@link SearchHost#finish}. */
  public void start(SearchId search, SearchRequest request) {
    resume(
        search,
        run -> {
          if (run.distancesOrFail(request.members()).isPresent()) {
            algorithms.accept(run, request);
          }
        });
  }

  /** Handles a message that crossed {@code hops} links on its way from another router. */
  public void receive(NodeId from, Signal signal, int hops) {
    resume(signal.search(), run -> run.receive(from, signal.step(), signal.crossed() + hops));
  }

  /** Handles a posted message that could not be delivered. */
  public void returned(NodeId destination, Signal signal, Refusal why) {
    resume(
        signal.search(),
        run -> {
          run.count(signal.crossed());
          signal.step().undelivered(run, destination, why);
        });
  }

  /** Forgets the searches that have long been idle. */
  public void expire() {
    Instant oldest = host.now().minus(Timeouts.SEARCH_STATE);
    runs.values().removeIf(run -> !run.lastActive().isAfter(oldest));
  }

  /** How many searches hold state here. */
  public int size() {
    return runs.size();
  }

  /** How many routers, links and distances they remember in all. */
  public long footprint() {
    return runs.values().stream().mapToLong(Run::footprint).sum();
  }

  void resume(SearchId search, Consumer<Run> action) {
    Run known = runs.remove(search);
    Run run = known != null ? known : new Run(search, host, this);
    action.accept(run);
    if (run.holdsState()) {
      runs.put(search, run);
    }
    if (runs.size() > MAX_RUNS) {
      runs.remove(runs.keySet().iterator().next());
    }
  }
}
