package copse.core.upkeep;

import copse.core.group.Condition;
import copse.core.ledger.Closures;
import copse.core.ledger.Ledger;
import copse.core.network.Adjacency;
import copse.core.network.LocalView;
import copse.core.registry.Group;
import copse.core.registry.Prepared;
import copse.core.registry.Registry;
import copse.core.registry.Versions;
import copse.core.runtime.Router;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Comparator;
import java.util.Iterator;
import java.util.Optional;
import java.util.stream.Stream;

/** Turns what happens to this router's links into the condition of the structures on them. */
public final class LinkWatch {
  private final Router router;
  private final Registry registry;
  private final Versions versions;
  private final Ledger ledger;
  private final Closures closures;

  public LinkWatch(
      Router router, Registry registry, Versions versions, Ledger ledger, Closures closures) {
    this.router = router;
    this.registry = registry;
    this.versions = versions;
    this.ledger = ledger;
    this.closures = closures;
  }

  public void networkChanged(LocalView before) {
    for (NodeId neighbour : before.links().keySet()) {
      if (!router.view().links().containsKey(neighbour)) {
        closures.failed(neighbour, !ledger.users(neighbour).isEmpty());
        severAll(neighbour, closed(neighbour, Refusal.LinkClosed.Cause.DOWN));
      }
    }
    router.view().links().values().forEach(this::shed);
  }

  /** Checks the links of a group that was just committed or restored. */
  public void review(Group group) {
    Stream.concat(group.held().stream(), group.prepared().map(Prepared::share).stream())
        .flatMap(share -> share.neighbours().stream())
        .toList()
        .forEach(
            neighbour -> {
              if (!router.view().links().containsKey(neighbour)) {
                versions.sever(group, neighbour, closed(neighbour, Refusal.LinkClosed.Cause.DOWN));
              } else if (closures.isDrained(neighbour)) {
                strain(group, neighbour);
              }
            });
  }

  public void strainIfDrained(NodeId neighbour) {
    if (closures.isDrained(neighbour)) {
      ledger.users(neighbour).forEach(id -> strain(registry.get(id), neighbour));
    }
  }

  void severAll(NodeId neighbour, Refusal cause) {
    ledger.users(neighbour).forEach(id -> versions.sever(registry.get(id), neighbour, cause));
  }

  private void strain(Group group, NodeId drained) {
    if (group.held().filter(share -> share.neighbours().contains(drained)).isPresent()) {
      versions.worsen(
          group,
          Condition.STRAINED,
          Optional.of(closed(drained, Refusal.LinkClosed.Cause.DRAINED)));
    }
  }

  /** Makes the bookings fit a port that has shrunk. Idle ones go first, then the youngest. */
  private void shed(Adjacency link) {
    if (!ledger.overbooked(link)) {
      return;
    }
    Comparator<Group> order =
        Comparator.<Group, Boolean>comparing(group -> group.working().isPresent())
            .thenComparingLong(group -> -group.id().createdMillis());
    Iterator<Group> victims =
        ledger.users(link.neighbour()).stream().map(registry::get).sorted(order).iterator();
    while (victims.hasNext() && ledger.overbooked(link)) {
      versions.sever(
          victims.next(),
          link.neighbour(),
          new Refusal.RouterFault(
              router.self(), link.port() + " now has only " + link.capacity() + " for groups"));
    }
  }

  private Refusal closed(NodeId neighbour, Refusal.LinkClosed.Cause cause) {
    return new Refusal.LinkClosed(router.linkTo(neighbour), cause);
  }
}
