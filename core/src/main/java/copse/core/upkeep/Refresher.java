package copse.core.upkeep;

import copse.core.api.Timing;
import copse.core.group.Charter;
import copse.core.group.Condition;
import copse.core.ledger.Closures;
import copse.core.ledger.Ledger;
import copse.core.network.Adjacency;
import copse.core.protocol.Health;
import copse.core.protocol.Holdings;
import copse.core.protocol.Notice;
import copse.core.protocol.Refresh;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Versions;
import copse.core.runtime.Router;
import copse.core.value.GroupId;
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
public final class Refresher {
  private static final int HOLDINGS_PER_MESSAGE = 256;

  private final Router router;
  private final Timing timing;
  private final Registry registry;
  private final Versions versions;
  private final Ledger ledger;
  private final Closures closures;
  private final LinkWatch links;
  private final Map<NodeId, Instant> lastHeard = new HashMap<>();
  private final Map<NodeId, Refresh> lastSent = new HashMap<>();

  public Refresher(
      Router router,
      Timing timing,
      Registry registry,
      Versions versions,
      Ledger ledger,
      Closures closures,
      LinkWatch links) {
    this.router = router;
    this.timing = timing;
    this.registry = registry;
    this.versions = versions;
    this.ledger = ledger;
    this.closures = closures;
    this.links = links;
  }

  /** Refreshes every link, and gives up those whose lease has run out. */
  public void tick() {
    lastHeard.keySet().retainAll(router.view().links().keySet());
    lastSent.keySet().retainAll(router.view().links().keySet());
    for (Adjacency link : router.view().links().values()) {
      refresh(link);
      Instant heard = lastHeard.computeIfAbsent(link.neighbour(), first -> router.agenda().now());
      if (!link.agentUp() && router.agenda().since(heard).compareTo(timing.lease()) > 0) {
        links.severAll(
            link.neighbour(),
            new Refusal.NoAgent(router.self(), Optional.of(link.neighbour()), ""));
      }
    }
  }

  public void refresh(Adjacency link) {
    if (link.agentUp()) {
      Refresh refresh =
          new Refresh(
              digest(holdings(link.neighbour())),
              ledger.offer(link),
              closures.drainedHere().contains(link.neighbour()));
      lastSent.put(link.neighbour(), refresh);
      router.send(link.neighbour(), refresh);
    }
  }

  /** Refreshes, ahead of time, the links whose offer has changed. */
  public void updateOffers() {
    for (Adjacency link : router.view().links().values()) {
      Refresh sent = lastSent.get(link.neighbour());
      if (sent != null && !sent.offer().equals(ledger.offer(link))) {
        refresh(link);
      }
    }
  }

  public void receive(NodeId neighbour, Refresh refresh) {
    lastHeard.put(neighbour, router.agenda().now());
    ledger.farOffer(neighbour, refresh.offer());
    closures.drainThere(neighbour, refresh.drained());
    links.strainIfDrained(neighbour);
    List<Health> holdings = holdings(neighbour);
    if (digest(holdings) != refresh.digest()) {
      for (int from = 0; from < holdings.size(); from += HOLDINGS_PER_MESSAGE) {
        router.send(
            neighbour,
            new Holdings(
                holdings.subList(from, Math.min(holdings.size(), from + HOLDINGS_PER_MESSAGE))));
      }
    }
  }

  /**
   * Takes in what a neighbour holds, and corrects it where this router knows better. An epoch is
   * committed only once all its routers have prepared it, so not having it here means it is lost.
   */
  public void receive(NodeId neighbour, Health theirs) {
    versions.hear(theirs, neighbour);
    if (theirs.condition() == Condition.BROKEN) {
      return;
    }
    Group group = registry.get(theirs.group());
    Optional<Charter> later =
        group.charter().filter(own -> own.deleted() || own.epoch().isAfter(theirs.epoch()));
    if (later.isPresent()) {
      router.send(neighbour, new Notice(later.get()));
    } else if (group.held().filter(held -> held.epoch().equals(theirs.epoch())).isEmpty()) {
      router.send(
          neighbour,
          new Health(
              theirs.group(),
              theirs.epoch(),
              Condition.BROKEN,
              Optional.of(
                  new Refusal.RouterFault(router.self(), "no longer holds the reservation"))));
    } else if (group.condition() != theirs.condition()) {
      router.send(neighbour, group.health().orElseThrow());
    }
  }

  private List<Health> holdings(NodeId neighbour) {
    List<Health> holdings = new ArrayList<>();
    for (GroupId id : ledger.users(neighbour)) {
      Group group = registry.get(id);
      if (group.working().filter(share -> share.neighbours().contains(neighbour)).isPresent()) {
        holdings.add(group.health().orElseThrow());
      }
    }
    return holdings;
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
        digest = digest * 0x9e3779b97f4a7c15L + field;
      }
    }
    return digest;
  }
}
