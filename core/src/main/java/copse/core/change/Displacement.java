package copse.core.change;

import copse.core.ledger.Ledger;
import copse.core.network.Adjacency;
import copse.core.protocol.Call;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.value.Booking;
import copse.core.value.BookingRefusal;
import copse.core.value.GroupId;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;

/**
 * A router's part in making room for a group of a higher priority. The bandwidth is earmarked, so
 * that the victims' repairs go round it. Those that have not moved in time lose the link.
 */
public final class Displacement {
  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final Ledger ledger;

  public Displacement(
      NodeContext context, Registry registry, Transitions transitions, Ledger ledger) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    this.ledger = ledger;
  }

  /** Runs {@code then} once those of the victims that are in the way here have gone. */
  void makeRoom(Call.Trial trial, Runnable then) {
    Booking own = trial.booking().displacing(Optional.empty());
    Refusal cause = new Refusal.Displaced(context.self(), trial.version().id().name());
    ledger.earmark(own);
    forEachInTheWay(trial, own, (victim, neighbour) -> transitions.strain(victim, cause));
    awaitRoom(trial, own, cause, context.now(), then);
  }

  /**
   * Takes back from the groups that have borrowed it what a booking needs now, the lowest first.
   */
  void recall(Booking own) {
    forEachFull(
        own,
        (full, neighbour) ->
            ledger.users(neighbour).stream()
                .map(registry::get)
                .flatMap(group -> group.held().stream())
                .filter(local -> local.uses(neighbour) && local.epoch().phase().isBorrowing())
                .map(local -> local.plan().version())
                .sorted(Comparator.comparingInt(version -> -version.spec().priority().level()))
                .toList()
                .forEach(
                    borrower -> {
                      if (ledger.misfits(own).containsKey(full)) {
                        transitions.sever(
                            registry.get(borrower.id()),
                            neighbour,
                            new BookingRefusal.Recalled(full, own.demand().group().name()));
                      }
                    }));
  }

  private void awaitRoom(
      Call.Trial trial, Booking own, Refusal cause, Instant since, Runnable then) {
    boolean overdue = context.scheduler().hasPassed(Timeouts.GRACE, since);
    List<Group> moving = new ArrayList<>();
    forEachInTheWay(
        trial,
        own,
        (victim, neighbour) -> {
          if (overdue || victim.working().isEmpty()) {
            transitions.sever(victim, neighbour, cause);
          } else {
            moving.add(victim);
          }
        });
    if (moving.isEmpty()) {
      then.run();
    } else {
      context
          .scheduler()
          .after(Timeouts.GRACE_LOOK, () -> awaitRoom(trial, own, cause, since, then));
    }
  }

  /**
   * Whatever the caller says, only a group of a lower priority is a victim, and only on its working
   * links.
   */
  private void forEachInTheWay(Call.Trial trial, Booking own, BiConsumer<Group, NodeId> action) {
    forEachFull(
        own,
        (full, neighbour) -> {
          for (GroupId id : trial.victims()) {
            Group victim = registry.get(id);
            if (victim
                .held()
                .filter(
                    local ->
                        local.uses(neighbour)
                            && !local.booking().standby().contains(neighbour)
                            && own.demand()
                                .priority()
                                .isAbove(local.plan().version().spec().priority())
                            && ledger.overlaps(id, own.demand()))
                .isPresent()) {
              action.accept(victim, neighbour);
            }
          }
        });
  }

  /** Each link that a booking does not fit on, with each neighbour on that link's port. */
  private void forEachFull(Booking own, BiConsumer<Link, NodeId> action) {
    for (Link link : ledger.misfits(own).keySet()) {
      Adjacency full = context.view().links().get(link.opposite(context.self()));
      if (full != null) {
        context.view().onPortOf(full).forEach(neighbour -> action.accept(link, neighbour));
      }
    }
  }
}
