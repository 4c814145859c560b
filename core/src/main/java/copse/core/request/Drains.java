package copse.core.request;

import copse.core.api.Effect;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.ledger.Closures;
import copse.core.ledger.Ledger;
import copse.core.network.Adjacency;
import copse.core.runtime.Router;
import copse.core.upkeep.LinkWatch;
import copse.core.upkeep.Refresher;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;

/** Closes a link for maintenance. Its groups become strained, and their members move them. */
public final class Drains {
  private static final Duration POLL = Duration.ofMillis(50);

  /** When no group has left the link for this long, the rest have nowhere to go. */
  private static final Duration STALL = Duration.ofSeconds(6);

  private final Router router;
  private final Ledger ledger;
  private final Closures closures;
  private final LinkWatch links;
  private final Refresher refresher;

  public Drains(
      Router router, Ledger ledger, Closures closures, LinkWatch links, Refresher refresher) {
    this.router = router;
    this.ledger = ledger;
    this.closures = closures;
    this.links = links;
    this.refresher = refresher;
  }

  public void drain(Request.Drain request, Consumer<Reply> reply) {
    NodeId neighbour = request.neighbour();
    Adjacency link = router.view().links().get(neighbour);
    boolean drainedHere = closures.drainedHere().contains(neighbour);
    if (link == null && !drainedHere) {
      reply.accept(
          new Reply.Refused(
              new Refusal.Invalid(Optional.of(neighbour), "has no working link to this router")));
      return;
    }
    if (!request.drained() && !drainedHere && closures.isDrained(neighbour)) {
      reply.accept(
          new Reply.Refused(
              new Refusal.Invalid(
                  Optional.of(neighbour), "drained this link, so undrain it there")));
      return;
    }
    closures.drainHere(neighbour, request.drained());
    router.emit(new Effect.StoreDrained(new TreeSet<>(closures.drainedHere())));
    if (link != null) {
      refresher.refresh(link);
    }
    if (request.drained()) {
      links.strainIfDrained(neighbour);
      awaitEmpty(neighbour, Integer.MAX_VALUE, router.agenda().now(), reply);
    } else {
      reply.accept(new Reply.Drained(List.of()));
    }
  }

  private void awaitEmpty(
      NodeId neighbour, int fewest, Instant lastProgress, Consumer<Reply> reply) {
    Set<GroupId> users = ledger.users(neighbour);
    Instant progress = users.size() < fewest ? router.agenda().now() : lastProgress;
    if (users.isEmpty() || router.agenda().since(progress).compareTo(STALL) > 0) {
      reply.accept(new Reply.Drained(users.stream().map(GroupId::name).toList()));
    } else {
      router
          .agenda()
          .after(
              POLL, () -> awaitEmpty(neighbour, Math.min(fewest, users.size()), progress, reply));
    }
  }
}
