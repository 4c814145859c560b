package copse.agent;

import copse.agent.history.Recorder;
import copse.agent.metrics.Metrics;
import copse.agent.process.FailStop;
import copse.agent.state.StateStore;
import copse.allocator.Allocator;
import copse.core.Node;
import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupView;
import copse.core.network.Adjacency;
import copse.core.network.Message;
import copse.core.network.RoutingTable;
import copse.core.runtime.Timeouts;
import copse.core.value.Counts;
import copse.core.value.GroupId;
import copse.core.value.Hazard;
import copse.core.value.Invariant;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import copse.core.value.Payload;
import io.netty.channel.EventLoop;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Feeds events to the node and carries out its effects. On the event loop. */
@SuppressWarnings("FutureReturnValueIgnored") // Outcomes return to the node as events.
final class NodeDriver {
  private static final Logger LOG = LoggerFactory.getLogger(NodeDriver.class);

  private final EventLoop loop;
  private final Node node;
  private final Network network;
  private final Allocator allocator;
  private final StateStore store;
  private final Metrics metrics;
  private final Recorder recorder;
  private final NodeClock clock;
  private final Alarm alarm;
  private final Map<Long, CompletableFuture<Reply>> callers = new HashMap<>();
  private final List<Consumer<GroupView>> watchers = new CopyOnWriteArrayList<>();
  private final Executor planner =
      Executors.newSingleThreadExecutor(new DefaultThreadFactory("copse-planner", true));

  private volatile BiFunction<NodeId, Payload, CompletableFuture<Payload>> server =
      (origin, request) -> CompletableFuture.completedFuture(new Payload(new byte[0]));
  private boolean started;
  private long lastTicket;
  private long countedRepairs;

  NodeDriver(
      EventLoop loop,
      NodeClock clock,
      Node node,
      Network network,
      Allocator allocator,
      StateStore store,
      Metrics metrics,
      Recorder recorder) {
    this.loop = loop;
    this.node = node;
    this.network = network;
    this.allocator = allocator;
    this.store = store;
    this.metrics = metrics;
    this.recorder = recorder;
    this.clock = clock;
    this.alarm = new Alarm(loop, clock, node::nextWakeUp, () -> handle(new Event.Tick()));
  }

  /** For queries alone. */
  Node node() {
    return node;
  }

  /** Whether the node has heard of the network, which it must before any request. */
  boolean started() {
    return started;
  }

  Optional<String> clockProblem() {
    return clock.drift(Instant.now());
  }

  void networkChanged(RoutingTable table, List<Adjacency> links) {
    if (!started) {
      start();
    }
    started = true;
    handle(new Event.NetworkChanged(table, links));
  }

  private void start() {
    recorder.resume(node.groups());
    allocator.metered().thenAccept(recorder::countFrom);
    // For what other routers have counted, which comes in bulletins.
    long period = Timeouts.COUNT.toMillis();
    loop.scheduleWithFixedDelay(
        () -> recorder.lost(node.losses()), period, period, TimeUnit.MILLISECONDS);
    allocator.watch(
        event -> {
          loop.execute(() -> handle(event));
          if (event instanceof Event.Busy) {
            allocator.metered().thenAccept(recorder::metered);
          }
        });
  }

  void received(NodeId neighbour, Message.Direct message) {
    handle(new Event.Received(neighbour, message));
  }

  CompletableFuture<Reply> request(Request request) {
    CompletableFuture<Reply> reply = new CompletableFuture<>();
    long ticket = ++lastTicket;
    callers.put(ticket, reply);
    handle(new Event.Requested(ticket, request));
    return reply;
  }

  /** From any thread. */
  void watch(Consumer<GroupView> watcher) {
    watchers.add(watcher);
  }

  /**
   * From any thread. The server is called on the loop, and must not fail. Until there is one, what
   * other agents pass on gets an empty answer.
   */
  void serve(BiFunction<NodeId, Payload, CompletableFuture<Payload>> forwarded) {
    server = forwarded;
  }

  void countKernelRepairs() {
    long repairs = allocator.repairs();
    metrics.kernelRepaired(Math.toIntExact(repairs - countedRepairs));
    countedRepairs = repairs;
  }

  private void handle(Event event) {
    clock.step(Instant.now()).ifPresent(ahead -> handle(new Event.ClockSet(ahead)));
    alarm.review();
    FailStop.guard(() -> node.handle(clock.now(), event).forEach(this::perform));
  }

  private void perform(Effect effect) {
    if (effect instanceof Effect.Send send) {
      network.send(send.neighbour(), send.message());
    } else if (effect instanceof Effect.Reroute reroute) {
      allocator.reroute(reroute);
    } else if (effect instanceof Effect.Answer answer) {
      Optional.ofNullable(callers.remove(answer.ticket()))
          .ifPresent(caller -> caller.complete(answer.reply()));
    } else if (effect instanceof Effect.Program program) {
      report(program.ticket(), allocator.program(program.group(), program.reservation()));
    } else if (effect instanceof Effect.Verify verify) {
      report(
          verify.ticket(),
          allocator
              .inspect(verify.group())
              .thenCombine(
                  allocator.hazards(verify.group()),
                  (differences, hazards) ->
                      Stream.concat(differences.stream(), hazards.stream().map(Hazard::problem))
                          .toList()));
    } else if (effect instanceof Effect.Diagnose diagnose) {
      allocator
          .hazards(diagnose.group())
          .thenAcceptAsync(found -> handle(new Event.Diagnosed(diagnose.ticket(), found)), loop);
    } else if (effect instanceof Effect.Count count) {
      allocator
          .count(count.groups())
          .thenAcceptAsync(counts -> counted(count.ticket(), counts), loop);
    } else if (effect instanceof Effect.Probe probe) {
      allocator
          .probe(probe.group(), probe.step())
          .thenAcceptAsync(answer -> handle(new Event.Probed(probe.ticket(), answer)), loop);
    } else if (effect instanceof Effect.Measure measure) {
      allocator
          .metered()
          .thenApply(all -> Optional.of(all.getOrDefault(measure.group(), MemberCounters.NONE)))
          .exceptionally(unread -> Optional.empty())
          .thenAcceptAsync(
              counters -> handle(new Event.Measured(measure.ticket(), counters)), loop);
    } else if (effect instanceof Effect.Store write) {
      report(
          write.ticket(), store.store(write.group(), write.state()).thenApply(done -> List.of()));
    } else if (effect instanceof Effect.StoreDrained drained) {
      report(
          drained.ticket(), store.storeDrained(drained.neighbours()).thenApply(done -> List.of()));
    } else if (effect instanceof Effect.Flush flush) {
      report(flush.ticket(), store.flush().thenApply(done -> List.of()));
    } else if (effect instanceof Effect.Compute compute) {
      report(
          compute.ticket(),
          CompletableFuture.runAsync(() -> FailStop.guard(compute.job()), planner)
              .thenApply(done -> List.of()));
    } else if (effect instanceof Effect.Serve serve) {
      server
          .apply(serve.origin(), serve.request())
          .thenAcceptAsync(answer -> handle(new Event.Served(serve.ticket(), answer)), loop);
    } else if (effect instanceof Effect.Traced traced) {
      LOG.debug("{}", traced);
    } else if (effect instanceof Effect.GroupChanged changed) {
      recorder.changed(changed.group());
      watchers.forEach(watcher -> watcher.accept(changed.group()));
    } else if (effect instanceof Effect.Repaired repaired) {
      metrics.groupRepaired(repaired.took());
      LOG.info("repaired group {} in {} ms", repaired.group().name(), repaired.took().toMillis());
    } else {
      throw Invariant.unhandled(effect);
    }
  }

  /** A loss is recorded at once, since it may make the group leave this router. */
  private void counted(long ticket, Map<GroupId, Counts> counts) {
    handle(new Event.Counted(ticket, counts));
    recorder.lost(node.losses());
  }

  private void report(long ticket, CompletableFuture<List<String>> problems) {
    problems
        .exceptionally(NodeDriver::describe)
        .thenAcceptAsync(found -> handle(new Event.Completed(ticket, found)), loop);
  }

  private static List<String> describe(Throwable failure) {
    Throwable cause =
        failure instanceof CompletionException && failure.getCause() != null
            ? failure.getCause()
            : failure;
    return List.of(String.valueOf(cause.getMessage()));
  }
}
