package copse.simulator.plan;

import copse.core.change.Algorithms;
import copse.core.network.Envelope;
import copse.core.network.LocalView;
import copse.core.network.Message;
import copse.core.network.Relay;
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
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The routers, the clock and the messages in flight of one {@link SearchSimulation} run. */
final class VirtualNetwork {
  private static final int SHUFFLE_OCTAVES = 10;

  private final Graph graph;
  private final IntFunction<LocalView> views;
  private final SearchSimulation.Obstacles obstacles;
  private final SearchSimulation.Observer observer;
  private final @Nullable SplittableRandom shuffle;
  private final Map<Integer, Site> routers = new HashMap<>();
  private final Queue<Task> scheduler =
      new PriorityQueue<>(Comparator.comparingLong(Task::dueNanos).thenComparingLong(Task::serial));
  private long nowNanos;
  private long tasks;
  private long messages;
  private @Nullable SearchResult result;
  private Duration setUp = Duration.ZERO;

  private record Task(long dueNanos, long serial, Site router, Runnable action) {}

  VirtualNetwork(
      Graph graph,
      IntFunction<LocalView> views,
      SearchSimulation.Obstacles obstacles,
      SearchSimulation.Observer observer,
      OptionalLong seed) {
    this.graph = graph;
    this.views = views;
    this.obstacles = obstacles;
    this.observer = observer;
    shuffle = seed.isPresent() ? new SplittableRandom(seed.getAsLong()) : null;
  }

  SearchSimulation.Outcome run(SearchRequest request, NodeId initiator) {
    Site first = router(Graph.position(initiator));
    first.later(Duration.ZERO, () -> first.searches.start(new SearchId(initiator, 1), request));
    while (!scheduler.isEmpty()) {
      Task task = scheduler.remove();
      nowNanos = task.dueNanos();
      task.action().run();
      observer.handled(task.router().position, task.router().searches);
    }
    SearchResult last =
        result != null
            ? result
            : new SearchResult.Failed(new Refusal.TimedOut("the search"), List.of());
    long remembering = routers.values().stream().filter(one -> one.searches.size() > 0).count();
    return new SearchSimulation.Outcome(last, messages, setUp, (int) remembering);
  }

  private Site router(int position) {
    return routers.computeIfAbsent(position, Site::new);
  }

  /** One agent, made when the first message reaches it. */
  private final class Site implements SearchHost, Relay.Host {
    private final int position;
    private final LocalView view;
    private final Searches searches = new Searches(this, Algorithms::start);
    private final Relay relay = new Relay(this);

    Site(int position) {
      this.position = position;
      view = views.apply(position);
    }

    void later(Duration delay, Runnable action) {
      long jitter =
          shuffle == null ? 0 : shuffle.nextLong(100_000L << shuffle.nextInt(SHUFFLE_OCTAVES));
      scheduler.add(new Task(nowNanos + delay.toNanos() + jitter, tasks++, this, action));
    }

    @Override
    public LocalView view() {
      return view;
    }

    @Override
    public Instant now() {
      return Instant.EPOCH.plusNanos(nowNanos);
    }

    @Override
    public Optional<Refusal> obstacle(NodeId neighbour, Demand demand) {
      return obstacles.between(position, Graph.position(neighbour));
    }

    @Override
    public LinkLoad load(NodeId neighbour, Demand demand) {
      return obstacles.load(position, Graph.position(neighbour));
    }

    @Override
    public void send(NodeId neighbour, Signal signal) {
      send(neighbour, (Message.Direct) signal);
    }

    @Override
    public <T> void compute(Supplier<T> work, Consumer<T> then) {
      later(Duration.ZERO, () -> then.accept(work.get()));
    }

    @Override
    public void send(NodeId neighbour, Message.Direct message) {
      if (!view.canTalkTo(neighbour)) {
        return;
      }
      Site next = router(Graph.position(neighbour));
      messages++;
      observer.crossed(Duration.ofNanos(nowNanos), position, next.position, message);
      next.later(
          graph.arc(position, next.position).orElseThrow().delay(),
          () -> next.receive(view.self(), message));
    }

    private void receive(NodeId from, Message message) {
      if (message instanceof Envelope envelope) {
        relay.forward(envelope);
      } else {
        searches.receive(from, (Signal) message, 1);
      }
    }

    @Override
    public void post(List<NodeId> destinations, Signal message) {
      relay.post(destinations, message);
    }

    @Override
    public void deliver(NodeId origin, Message.Routed payload, int hops) {
      later(Duration.ZERO, () -> searches.receive(origin, (Signal) payload, hops));
    }

    @Override
    public void returned(NodeId destination, Message.Routed payload, Refusal why) {
      later(Duration.ZERO, () -> searches.returned(destination, (Signal) payload, why));
    }

    @Override
    public void finish(SearchId search, SearchResult found) {
      if (result == null) {
        result = found;
        setUp = Duration.ofNanos(nowNanos);
      }
    }
  }
}
