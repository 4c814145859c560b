package copse.core.change;

import copse.core.ledger.Ledger;
import copse.core.network.LocalView;
import copse.core.network.Relay;
import copse.core.registry.Registry;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Scheduler;
import copse.core.runtime.Timeouts;
import copse.core.search.SearchHost;
import copse.core.search.SearchId;
import copse.core.search.SearchRequest;
import copse.core.search.SearchResult;
import copse.core.search.Searches;
import copse.core.search.Signal;
import copse.core.value.Demand;
import copse.core.value.LinkLoad;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Runs searches on this router, and starts one again when it seems to have lost a message. */
public final class SearchDriver implements SearchHost {
  private static final int MOST_EXTENSIONS = 8;

  private final NodeContext context;
  private final Relay relay;
  private final Registry registry;
  private final Ledger ledger;

  private final Searches searches;
  private final Map<SearchId, Retries> running = new HashMap<>();
  private Instant lastTraffic = Instant.EPOCH;

  /** The searches for one request. The first to finish counts, however late. */
  private final class Retries {
    final SearchRequest request;
    final Instant deadline;
    final Consumer<SearchResult> then;
    final List<SearchId> started = new ArrayList<>();
    Scheduler.Timer timer = context.scheduler().idle();
    int extensions;

    Retries(SearchRequest request, Instant deadline, Consumer<SearchResult> then) {
      this.request = request;
      this.deadline = deadline;
      this.then = then;
    }

    void launch(Duration patience) {
      SearchId id = new SearchId(context.self(), context.nextSerial());
      started.add(id);
      running.put(id, this);
      extensions = 0;
      watch(now().plus(patience), patience);
      searches.start(id, request);
    }

    /** While searches keep arriving here, this one is more likely queued than lost. */
    void watch(Instant due, Duration patience) {
      timer =
          context
              .scheduler()
              .at(
                  due.isBefore(deadline) ? due : deadline,
                  () -> {
                    if (!now().isBefore(deadline)) {
                      end(
                          new SearchResult.Failed(
                              new Refusal.TimedOut("the search for a structure"), List.of()));
                    } else if (lastTraffic.plus(patience).isAfter(now())
                        && extensions++ < MOST_EXTENSIONS) {
                      watch(lastTraffic.plus(patience), patience);
                    } else {
                      launch(patience.plus(patience.dividedBy(4)));
                    }
                  });
    }

    /** Another router may have worked it out, and one with strangers in it counts as lost. */
    boolean isAnsweredBy(SearchResult result) {
      return !(result instanceof SearchResult.Found found)
          || Set.copyOf(request.members()).containsAll(found.structure().members());
    }

    void end(SearchResult result) {
      timer.cancel();
      started.forEach(running::remove);
      context.scheduler().soon(() -> then.accept(result));
    }
  }

  public SearchDriver(NodeContext context, Relay relay, Registry registry, Ledger ledger) {
    this.registry = registry;
    this.context = context;
    this.relay = relay;
    this.ledger = ledger;

    this.searches = new Searches(this, Algorithms::start);
  }

  public void receive(NodeId from, Signal signal, int hops) {
    lastTraffic = now();
    searches.receive(from, signal, hops);
  }

  public void returned(NodeId destination, Signal signal, Refusal why) {
    searches.returned(destination, signal, why);
  }

  public void expire() {
    searches.expire();
  }

  void find(SearchRequest request, Intent intent, Consumer<SearchResult> then) {
    new Retries(request, intent.deadline(), then)
        .launch(
            Timeouts.SEARCH_RESTART
                .plus(Timeouts.SEARCH_RESTART_PER_MEMBER.multipliedBy(request.members().size()))
                .plus(intent.queueing()));
  }

  @Override
  public void finish(SearchId search, SearchResult result) {
    Retries retries = running.get(search);
    if (retries != null && retries.isAnsweredBy(result)) {
      retries.end(result);
    }
  }

  @Override
  public LocalView view() {
    return context.view();
  }

  @Override
  public Instant now() {
    return context.now();
  }

  @Override
  public <T> void compute(Supplier<T> work, Consumer<T> then) {
    context.compute(work, then);
  }

  @Override
  public Optional<Refusal> obstacle(NodeId neighbour, Demand demand) {
    return ledger.obstacle(neighbour, demand);
  }

  @Override
  public LinkLoad load(NodeId neighbour, Demand demand) {
    return ledger.load(neighbour, demand);
  }

  @Override
  public Optional<Refusal> noTransit(Demand demand) {
    return ledger.noTransit().filter(why -> !registry.get(demand.group()).isMember());
  }

  @Override
  public void send(NodeId neighbour, Signal signal) {
    context.send(neighbour, signal);
  }

  /** A search may post to a thousand members at once, so other events may come between. */
  @Override
  public void post(List<NodeId> destinations, Signal signal) {
    context.scheduler().at(now(), () -> relay.post(destinations, signal));
  }
}
