package copse.agent;

import copse.agent.metrics.Metrics;
import copse.agent.peer.Fault;
import copse.agent.peer.PeerException;
import copse.agent.peer.TokenBucket;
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
import copse.core.value.NodeId;
import io.netty.channel.EventLoop;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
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
  private final Alarm alarm;
  private final Map<Long, CompletableFuture<Reply>> callers = new HashMap<>();
  private final List<Consumer<GroupView>> watchers = new CopyOnWriteArrayList<>();
  private final AtomicLong activity = new AtomicLong();
  private final TokenBucket bugReports = new TokenBucket(0.1, 10, System.nanoTime());
  private boolean started;
  private long lastTicket;
  private long countedRepairs;

  NodeDriver(
      EventLoop loop,
      Node node,
      Network network,
      Allocator allocator,
      StateStore store,
      Metrics metrics) {
    this.loop = loop;
    this.node = node;
    this.network = network;
    this.allocator = allocator;
    this.store = store;
    this.metrics = metrics;
    this.alarm = new Alarm(loop, node::nextWakeUp, () -> handle(new Event.Tick()));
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
    return alarm.drift(Instant.now());
  }

  void networkChanged(RoutingTable table, List<Adjacency> links) {
    started = true;
    handle(new Event.NetworkChanged(table, links));
  }

  void received(NodeId neighbour, Message message) {
    if (!handle(new Event.Received(neighbour, message))) {
      throw new PeerException(Fault.MALFORMED, "its " + message.kind() + " could not be handled");
    }
  }

  CompletableFuture<Reply> request(Request request) {
    CompletableFuture<Reply> reply = new CompletableFuture<>();
    long ticket = ++lastTicket;
    callers.put(ticket, reply);
    if (!handle(new Event.Requested(ticket, request))) {
      callers.remove(ticket);
      reply.completeExceptionally(new IllegalStateException("internal error; see the agent's log"));
    }
    return reply;
  }

  /** From any thread. */
  void watch(Consumer<GroupView> watcher) {
    watchers.add(watcher);
  }

  /** From any thread: how often the node has written to the kernel. */
  long activity() {
    return activity.get();
  }

  void countKernelRepairs() {
    long repairs = allocator.repairs();
    metrics.kernelRepaired(Math.toIntExact(repairs - countedRepairs));
    countedRepairs = repairs;
  }

  /** Returns false if that failed. The agent goes on, for the sake of the other groups. */
  private boolean handle(Event event) {
    alarm.review();
    return survive(
        event,
        () ->
            node.handle(alarm.now(), event)
                .forEach(effect -> survive(effect, () -> perform(effect))));
  }

  private boolean survive(Object subject, Runnable step) {
    try {
      step.run();
      return true;
    } catch (RuntimeException | StackOverflowError bug) {
      if (bugReports.take(1, System.nanoTime())) {
        LOG.error("internal error on {}", subject.getClass().getSimpleName(), bug);
      }
      return false;
    }
  }

  private void perform(Effect effect) {
    if (effect instanceof Effect.Send send) {
      network.send(send.neighbour(), send.message());
    } else if (effect instanceof Effect.Answer answer) {
      Optional.ofNullable(callers.remove(answer.ticket()))
          .ifPresent(caller -> caller.complete(answer.reply()));
    } else if (effect instanceof Effect.Program program) {
      activity.incrementAndGet();
      report(program.ticket(), allocator.program(program.group(), program.reservation()));
    } else if (effect instanceof Effect.Inspect inspect) {
      report(inspect.ticket(), allocator.inspect(inspect.group()));
    } else if (effect instanceof Effect.Store write) {
      report(
          write.ticket(), store.store(write.group(), write.state()).thenApply(done -> List.of()));
    } else if (effect instanceof Effect.StoreDrained drained) {
      store.storeDrained(drained.neighbours());
    } else if (effect instanceof Effect.GroupChanged changed) {
      watchers.forEach(watcher -> watcher.accept(changed.group()));
    } else if (effect instanceof Effect.Repaired repaired) {
      metrics.groupRepaired(repaired.took());
      LOG.info("repaired group {} in {} ms", repaired.group().name(), repaired.took().toMillis());
    } else {
      throw new IllegalArgumentException("unknown effect " + effect);
    }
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
