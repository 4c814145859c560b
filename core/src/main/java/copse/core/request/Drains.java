package copse.core.request;

import copse.core.api.Effect;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.ledger.ClosedLinks;
import copse.core.network.Adjacency;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.upkeep.LinkMonitor;
import copse.core.upkeep.SoftState;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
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

  public Drains(
      NodeContext context, ClosedLinks closedLinks, LinkMonitor links, SoftState softState) {
    this.context = context;
    this.closedLinks = closedLinks;
    this.links = links;
    this.softState = softState;
  }

  public void drain(Request.Drain request, Consumer<Reply> reply) {
    NodeId neighbour = request.neighbour();
    Adjacency link = context.view().links().get(neighbour);
    boolean drainedHere = closedLinks.drainedHere().contains(neighbour);
    if (link == null && !drainedHere && !neighbour.equals(context.self())) {
      reply.accept(
          new Reply.Refused(
              new Refusal.Invalid(Optional.of(neighbour), "has no working link to this router")));
      return;
    }
    if (!request.drained() && !drainedHere && closedLinks.isDrained(neighbour)) {
      reply.accept(
          new Reply.Refused(
              new Refusal.Invalid(
                  Optional.of(neighbour), "drained this link, so undrain it there")));
      return;
    }
    closedLinks.drainHere(neighbour, request.drained());
    context.emit(new Effect.StoreDrained(new TreeSet<>(closedLinks.drainedHere())));
    if (link != null) {
      softState.refresh(link);
    }
    links.vacate(neighbour);
    context.await(
        Effect.Flush::new,
        problems -> {
          if (request.drained()) {
            awaitEmpty(neighbour, Integer.MAX_VALUE, context.now(), reply);
          } else {
            reply.accept(new Reply.Drained(List.of()));
          }
        });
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
