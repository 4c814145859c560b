package copse.core.request;

import copse.core.api.Effect;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.ledger.ClosedLinks;
import copse.core.network.Adjacency;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Scheduler;
import copse.core.runtime.Timeouts;
import copse.core.upkeep.LinkMonitor;
import copse.core.upkeep.SoftState;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;

/**
 * Closes a link or this router for maintenance. Its groups become strained, and their members move
 * them.
 */
public final class Drains {

  private final NodeContext context;
  private final ClosedLinks closedLinks;
  private final LinkMonitor links;
  private final SoftState softState;

  /**
   * Each request is stored before it takes effect, so they take turns. The first is at the disk.
   */
  private final Queue<Runnable> queue = new ArrayDeque<>();

  private Scheduler.Timer restoring;

  public Drains(
      NodeContext context, ClosedLinks closedLinks, LinkMonitor links, SoftState softState) {
    this.context = context;
    this.closedLinks = closedLinks;
    this.links = links;
    this.softState = softState;
    restoring = context.scheduler().idle();
  }

  public void drain(Request.Drain request, Consumer<Reply> reply) {
    enqueue(() -> store(request, reply));
  }

  private Optional<Refusal> objection(Request.Drain request) {
    NodeId neighbour = request.neighbour();
    Adjacency link = context.view().links().get(neighbour);
    boolean drainedHere = closedLinks.drainedHere().contains(neighbour);
    if (link == null && !drainedHere && !neighbour.equals(context.self())) {
      return Optional.of(
          new Refusal.Invalid(Optional.of(neighbour), "has no working link to this router"));
    }
    if (!request.drained() && !drainedHere && closedLinks.isDrained(neighbour)) {
      return Optional.of(
          new Refusal.Invalid(Optional.of(neighbour), "drained this link, so undrain it there"));
    }
    return Optional.empty();
  }

  /**
   * A drain that a restart would forget is refused, since groups would return in mid-maintenance.
   */
  private void store(Request.Drain request, Consumer<Reply> reply) {
    Optional<Refusal> objection = objection(request);
    if (objection.isPresent()) {
      reply.accept(new Reply.Refused(objection.get()));
      dequeue();
      return;
    }
    Set<NodeId> wanted = new TreeSet<>(closedLinks.drainedHere());
    if (request.drained()) {
      wanted.add(request.neighbour());
    } else {
      wanted.remove(request.neighbour());
    }
    write(
        wanted,
        fault -> {
          if (fault.isPresent()) {
            reply.accept(new Reply.Refused(fault.get()));
            enqueue(this::restore);
          } else {
            apply(request, reply);
          }
        });
  }

  /**
   * A write that was refused may have got through in part, so what is in effect is written again.
   */
  private void restore() {
    restoring.cancel();
    write(
        new TreeSet<>(closedLinks.drainedHere()),
        fault -> {
          if (fault.isPresent()) {
            restoring = context.scheduler().after(Timeouts.WRITE, () -> enqueue(this::restore));
          }
        });
  }

  private void write(Set<NodeId> drained, Consumer<Optional<Refusal>> then) {
    context.await(
        ticket -> new Effect.StoreDrained(ticket, drained),
        problems ->
            context.flushAfter(
                problems,
                all -> {
                  then.accept(context.fault(all));
                  dequeue();
                }));
  }

  private void apply(Request.Drain request, Consumer<Reply> reply) {
    NodeId neighbour = request.neighbour();
    closedLinks.drainHere(neighbour, request.drained());
    Optional.ofNullable(context.view().links().get(neighbour)).ifPresent(softState::refresh);
    links.vacate(neighbour);
    if (request.drained()) {
      awaitEmpty(neighbour, Integer.MAX_VALUE, context.now(), reply);
    } else {
      reply.accept(new Reply.Drained(List.of()));
    }
  }

  private void enqueue(Runnable work) {
    queue.add(work);
    if (queue.size() == 1) {
      work.run();
    }
  }

  private void dequeue() {
    queue.remove();
    Optional.ofNullable(queue.peek()).ifPresent(context.scheduler()::soon);
  }

  private void awaitEmpty(
      NodeId neighbour, int fewest, Instant lastProgress, Consumer<Reply> reply) {
    Set<GroupId> users = links.crossing(neighbour);
    Instant progress = users.size() < fewest ? context.now() : lastProgress;
    if (users.isEmpty()
        || context.scheduler().since(progress).compareTo(Timeouts.DRAIN_STALL) > 0) {
      reply.accept(new Reply.Drained(users.stream().map(GroupId::name).toList()));
    } else {
      context
          .scheduler()
          .after(
              Timeouts.DRAIN_POLL,
              () -> awaitEmpty(neighbour, Math.min(fewest, users.size()), progress, reply));
    }
  }
}
