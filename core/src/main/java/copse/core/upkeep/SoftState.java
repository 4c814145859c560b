package copse.core.upkeep;

import copse.core.group.Condition;
import copse.core.group.GroupVersion;
import copse.core.ledger.ClosedLinks;
import copse.core.ledger.Ledger;
import copse.core.network.Adjacency;
import copse.core.protocol.Health;
import copse.core.protocol.Notice;
import copse.core.protocol.Refresh;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Keeps both ends of each link agreed on what they hold there. One small message a period covers
 * all groups; they are listed only when the digests differ.
 */
public final class SoftState {
  private final NodeContext context;

  private final Registry registry;
  private final Transitions transitions;
  private final Ledger ledger;
  private final ClosedLinks closedLinks;
  private final LinkMonitor links;
  private final Map<NodeId, Instant> lastHeard = new HashMap<>();
  private final Map<NodeId, Refresh> lastSent = new HashMap<>();

  /** They hold until a group changes, which spares an idle router thousands of bookings. */
  private final Map<NodeId, Long> digests = new HashMap<>();

  private long digestedAt;

  public SoftState(
      NodeContext context,
      Registry registry,
      Transitions transitions,
      Ledger ledger,
      ClosedLinks closedLinks,
      LinkMonitor links) {
    this.context = context;

    this.registry = registry;
    this.transitions = transitions;
    this.ledger = ledger;
    this.closedLinks = closedLinks;
    this.links = links;
  }

  /** Refreshes every link, and gives up those whose lease has run out. */
  public void tick() {
    lastHeard.keySet().retainAll(context.view().links().keySet());
    lastSent.keySet().retainAll(context.view().links().keySet());
    for (Adjacency link : context.view().links().values()) {
      refresh(link);
      Instant heard = lastHeard.computeIfAbsent(link.neighbour(), first -> context.now());
      if (!link.agentUp() && context.scheduler().since(heard).compareTo(Timeouts.LEASE) > 0) {
        links.severAll(
            link.neighbour(),
            new Refusal.NoAgent(context.self(), Optional.of(link.neighbour()), ""));
      }
    }
  }

  public void refresh(Adjacency link) {
    if (link.agentUp()) {
      Refresh refresh =
          new Refresh(
              digest(link.neighbour()),
              ledger.offer(link),
              link.fault(),
              closedLinks.drainedHere().contains(link.neighbour()));
      lastSent.put(link.neighbour(), refresh);
      context.send(link.neighbour(), refresh);
    }
  }

  /** Refreshes, ahead of time, the links whose offer has changed. */
  public void updateOffers() {
    for (Adjacency link : context.view().links().values()) {
      Refresh sent = lastSent.get(link.neighbour());
      if (sent != null
          && !(sent.offer().equals(ledger.offer(link)) && sent.fault().equals(link.fault()))) {
        refresh(link);
      }
    }
  }

  public void receive(NodeId neighbour, Refresh refresh) {
    lastHeard.put(neighbour, context.now());
    ledger.farOffer(neighbour, refresh.offer(), refresh.fault());
    boolean wasDrained = closedLinks.isDrained(neighbour);
    closedLinks.drainThere(neighbour, refresh.drained());
    if (refresh.drained() && !wasDrained) {
      links.vacate(neighbour);
    }
    if (digest(neighbour) != refresh.digest()) {
      holdings(neighbour).forEach(health -> context.send(neighbour, health));
    }
  }

  /**
   * Takes in what a neighbour holds, and corrects it where this router knows better. An epoch is
   * committed only once all its routers have prepared it, so not having it here means it is lost.
   */
  public void receive(NodeId neighbour, Health theirs) {
    if (theirs.condition() == Condition.BROKEN) {
      if (!isLeftBehind(neighbour, theirs)) {
        transitions.hear(theirs, neighbour);
      }
      return;
    }
    transitions.hear(theirs, neighbour);
    Group group = registry.get(theirs.group());
    Optional<GroupVersion> later =
        group.version().filter(own -> own.deleted() || own.epoch().isAfter(theirs.epoch()));
    if (later.isPresent()) {
      context.send(neighbour, new Notice(later.get()));
    } else if (group.held().filter(held -> held.epoch().equals(theirs.epoch())).isEmpty()) {
      context.send(
          neighbour,
          new Health(
              theirs.group(),
              theirs.epoch(),
              Condition.BROKEN,
              Optional.of(
                  new Refusal.RouterFault(context.self(), "no longer holds the reservation"))));
    } else if (group.condition() != theirs.condition() || !group.failed().equals(theirs.failed())) {
      context.send(neighbour, group.health().orElseThrow());
    }
  }

  /** A router that a failover has cut off finds the structure broken, though the rest is whole. */
  private boolean isLeftBehind(NodeId neighbour, Health theirs) {
    return registry
        .get(theirs.group())
        .working()
        .filter(local -> local.epoch().equals(theirs.epoch()) && !theirs.isInDoubt())
        .filter(local -> local.failed().contains(context.linkTo(neighbour)))
        .isPresent();
  }

  private List<Health> holdings(NodeId neighbour) {
    List<Health> holdings = new ArrayList<>();
    for (GroupId id : ledger.users(neighbour)) {
      Group group = registry.get(id);
      if (group.working().filter(local -> local.uses(neighbour)).isPresent()) {
        holdings.add(group.health().orElseThrow());
      }
    }
    return holdings;
  }

  private long digest(NodeId neighbour) {
    if (digestedAt != registry.changes()) {
      digestedAt = registry.changes();
      digests.clear();
    }
    return digests.computeIfAbsent(neighbour, same -> digest(holdings(same)));
  }

  /** Part of the peer protocol: peer/v1/lifecycle.proto gives the formula. */
  private static long digest(List<Health> holdings) {
    long digest = 0;
    for (Health health : holdings) {
      long[] fields = {
        health.group().name().hashCode(),
        health.group().createdMillis(),
        health.epoch().build(),
        health.epoch().author().address().low(),
        health.condition() == Condition.INTACT ? 1 : 2
      };
      for (long field : fields) {
        digest = fold(digest, field);
      }
      for (Link link : health.failed()) {
        digest = fold(fold(digest, link.a().address().low()), link.b().address().low());
      }
      long slot = health.epoch().phase().slot();
      digest = slot == 0 ? digest : fold(digest, slot);
    }
    return digest;
  }

  private static long fold(long digest, long number) {
    return digest * 0x9e3779b97f4a7c15L + number;
  }
}
