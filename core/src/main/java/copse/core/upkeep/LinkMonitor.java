package copse.core.upkeep;

import copse.core.group.Condition;
import copse.core.ledger.ClosedLinks;
import copse.core.ledger.Ledger;
import copse.core.network.Adjacency;
import copse.core.network.LocalView;
import copse.core.registry.Group;
import copse.core.registry.Prepared;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.NodeContext;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Comparator;
import java.util.Iterator;
import java.util.Optional;
import java.util.stream.Stream;

/** Turns what happens to this router's links into the condition of the structures on them. */
public final class LinkMonitor {
  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final Ledger ledger;
  private final ClosedLinks closedLinks;

  public LinkMonitor(
      NodeContext context,
      Registry registry,
      Transitions transitions,
      Ledger ledger,
      ClosedLinks closedLinks) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    this.ledger = ledger;
    this.closedLinks = closedLinks;
  }

  public void networkChanged(LocalView before) {
    for (NodeId neighbour : before.links().keySet()) {
      if (!context.view().links().containsKey(neighbour)) {
        closedLinks.failed(neighbour, !ledger.users(neighbour).isEmpty());
        severAll(neighbour, closed(neighbour, Refusal.LinkClosed.Cause.DOWN));
      }
    }
    context.view().links().values().forEach(this::shed);
  }

  /** Checks the links of a group that was just committed or restored. */
  public void review(Group group) {
    Stream.concat(group.held().stream(), group.prepared().map(Prepared::share).stream())
        .flatMap(share -> share.neighbours().stream())
        .toList()
        .forEach(
            neighbour -> {
              if (!context.view().links().containsKey(neighbour)) {
                transitions.sever(
                    group, neighbour, closed(neighbour, Refusal.LinkClosed.Cause.DOWN));
              } else if (closedLinks.isDrained(neighbour)) {
                strain(group, neighbour);
              }
            });
  }

  public void strainIfDrained(NodeId neighbour) {
    if (closedLinks.isDrained(neighbour)) {
      ledger.users(neighbour).forEach(id -> strain(registry.get(id), neighbour));
    }
  }

  void severAll(NodeId neighbour, Refusal cause) {
    ledger.users(neighbour).forEach(id -> transitions.sever(registry.get(id), neighbour, cause));
  }

  private void strain(Group group, NodeId drained) {
    if (group.held().filter(share -> share.neighbours().contains(drained)).isPresent()) {
      transitions.worsen(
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
      transitions.sever(
          victims.next(),
          link.neighbour(),
          new Refusal.RouterFault(
              context.self(), link.port() + " now has only " + link.capacity() + " for groups"));
    }
  }

  private Refusal closed(NodeId neighbour, Refusal.LinkClosed.Cause cause) {
    return new Refusal.LinkClosed(context.linkTo(neighbour), cause);
  }
}
