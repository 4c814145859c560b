package copse.core.upkeep;

import copse.core.ledger.ClosedLinks;
import copse.core.ledger.Ledger;
import copse.core.network.Adjacency;
import copse.core.network.LocalView;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Duration;
import java.util.Comparator;
import java.util.Iterator;
import java.util.Map;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.BiPredicate;
import java.util.stream.Collectors;

/** Turns what happens to this router's links into the condition of the structures on them. */
public final class LinkMonitor {
  /** Of bookings that wait. Each takes a pass over the calendar, and none is in a hurry. */
  private static final int MOST_SHED_AT_ONCE = 64;

  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final Ledger ledger;
  private final ClosedLinks closedLinks;
  private final FastReroute fastReroute;

  public LinkMonitor(
      NodeContext context,
      Registry registry,
      Transitions transitions,
      Ledger ledger,
      ClosedLinks closedLinks,
      FastReroute fastReroute) {
    this.fastReroute = fastReroute;
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    this.ledger = ledger;
    this.closedLinks = closedLinks;
  }

  public void networkChanged(LocalView before) {
    for (Adjacency old : before.links().values()) {
      NodeId neighbour = old.neighbour();
      Adjacency link = context.view().links().get(neighbour);
      if (link == null) {
        closedLinks.failed(neighbour, !ledger.users(neighbour).isEmpty());
        lose(neighbour);
      } else if (old.routed() && !link.routed()) {
        vacate(neighbour);
      }
    }
    context.view().links().keySet().forEach(this::shed);
    if (before.table().maintenance().isEmpty()
        && context.view().table().maintenance().isPresent()) {
      vacate(context.self());
    }
  }

  /** Checks a group's links, since it may just have been committed or restored. */
  public void check(Group group) {
    for (NodeId neighbour :
        group.reserved().flatMap(local -> local.neighbours().stream()).toList()) {
      Adjacency link = context.view().links().get(neighbour);
      if (link == null) {
        lose(group, neighbour);
      } else if (group.held().filter(local -> local.uses(neighbour)).isPresent()) {
        closedLinks
            .reasonToLeave(link)
            .ifPresent(cause -> transitions.strain(group, closed(neighbour, cause)));
      }
    }
    if (group.isWaiting() && group.version().orElseThrow().epoch().phase().slot() > 0) {
      // With each slot that ends, a series is promised one more at its far end.
      group.held().ifPresent(local -> local.neighbours().forEach(this::shed));
    }
    if (group.held().isPresent() && !group.isMember()) {
      ledger.noTransit().ifPresent(cause -> transitions.strain(group, cause));
    }
  }

  /**
   * Has the groups leave a link that was just closed, or this router. It carries them until they
   * have.
   */
  public void vacate(NodeId neighbourOrSelf) {
    context.scheduler().spread(crossing(neighbourOrSelf), id -> check(registry.get(id)));
  }

  /** The groups on the link to a neighbour, or those that only pass through this router. */
  public SortedSet<GroupId> crossing(NodeId neighbourOrSelf) {
    if (!neighbourOrSelf.equals(context.self())) {
      return ledger.users(neighbourOrSelf);
    }
    return registry.all().stream()
        .filter(group -> group.reserved().findAny().isPresent() && !group.isMember())
        .map(Group::id)
        .collect(Collectors.toCollection(TreeSet::new));
  }

  void severAll(NodeId neighbour, Refusal cause) {
    context
        .scheduler()
        .spread(
            ledger.users(neighbour), id -> transitions.sever(registry.get(id), neighbour, cause));
  }

  /**
   * Makes the bookings fit a port that has shrunk. Idle ones go first, then the lowest priority,
   * then those that wait, then the youngest.
   */
  private void shed(NodeId onPort) {
    Adjacency link = context.view().links().get(onPort);
    Optional<BiPredicate<GroupId, NodeId>> isOver =
        Optional.ofNullable(link).flatMap(ledger::overbooking);
    if (link == null || isOver.isEmpty()) {
      return;
    }
    Comparator<Group> order =
        Comparator.<Group, Boolean>comparing(group -> group.working().isPresent())
            .thenComparingInt(
                group ->
                    -group
                        .reserved()
                        .findFirst()
                        .orElseThrow()
                        .plan()
                        .version()
                        .spec()
                        .priority()
                        .level())
            .thenComparing(group -> !group.isWaiting())
            .thenComparingLong(group -> -group.id().createdMillis());
    Iterator<Map.Entry<Group, NodeId>> users =
        context.view().onPortOf(link).stream()
            .flatMap(
                neighbour ->
                    ledger.users(neighbour).stream()
                        .map(id -> Map.entry(registry.get(id), neighbour)))
            .sorted(Map.Entry.comparingByKey(order))
            .toList()
            .iterator();
    Refusal shrunk =
        new Refusal.RouterFault(
            context.self(), link.port() + " now has only " + link.capacity() + " for groups");
    int waiting = 0;
    while (isOver.isPresent() && waiting < MOST_SHED_AT_ONCE) {
      Map.Entry<Group, NodeId> user = users.next();
      if (isOver.get().test(user.getKey().id(), user.getValue())) {
        waiting += user.getKey().isWaiting() ? 1 : 0;
        transitions.sever(
            user.getKey(), user.getValue(), ledger.faultHere(user.getValue()).orElse(shrunk));
        isOver = ledger.overbooking(link);
      }
    }
    if (isOver.isPresent()) {
      context.scheduler().after(Timeouts.GRACE_LOOK, () -> shed(onPort));
    }
  }

  /** The groups that are rerouted can wait, unless a change of theirs counts on the link too. */
  private void lose(NodeId neighbour) {
    Link link = context.linkTo(neighbour);
    fastReroute.hear(link, neighbour);
    for (GroupId id : ledger.users(neighbour)) {
      Group group = registry.get(id);
      boolean canWait = FastReroute.covers(group, link) && group.prepared().isEmpty();
      context
          .scheduler()
          .after(
              canWait ? Timeouts.AFTER_REROUTE : Duration.ZERO,
              () -> lose(registry.get(id), neighbour));
    }
  }

  private void lose(Group group, NodeId neighbour) {
    transitions.loseLink(group, neighbour, closed(neighbour, Refusal.LinkClosed.Cause.DOWN));
  }

  private Refusal closed(NodeId neighbour, Refusal.LinkClosed.Cause cause) {
    return new Refusal.LinkClosed(context.linkTo(neighbour), cause);
  }
}
