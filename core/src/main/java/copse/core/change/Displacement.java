package copse.core.change;

import copse.core.ledger.Ledger;
import copse.core.network.Adjacency;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.value.Booking;
import copse.core.value.GroupId;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * A router's part in making room for a group of a higher priority. The bandwidth is earmarked, so
 * that the victims' repairs go round it. Those that have not moved in time lose the link.
 */
public final class Displacement {
  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final Ledger ledger;
  private final Admission admission;

  public Displacement(
      NodeContext context,
      Registry registry,
      Transitions transitions,
      Ledger ledger,
      Admission admission) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    this.ledger = ledger;
    this.admission = admission;
  }

  public void answer(Call.MakeRoom call, Consumer<Response.Result> reply) {
    Booking own = new Booking(call.version().demand(), call.booking().rates());
    Booking bold = own.displacing(own.demand().priority().nextLower());
    boolean needsName =
        call.needsName()
            || (call.version().spec().includes(context.self())
                && !registry.get(call.version().id()).isMember());
    Optional<Refusal> obstacle = admission.obstacle(call.version(), bold, needsName);
    if (obstacle.isPresent()) {
      reply.accept(new Response.Declined(obstacle.get()));
    } else if (call.victims().isEmpty()) {
      reply.accept(new Response.Shortages(ledger.shortages(bold)));
    } else {
      Refusal cause = new Refusal.Displaced(context.self(), call.version().id().name());
      ledger.earmark(own);
      forEachInTheWay(call, own, (victim, neighbour) -> transitions.strain(victim, cause));
      awaitRoom(
          call,
          own,
          cause,
          context.now(),
          () -> reply.accept(new Response.Shortages(ledger.shortages(bold))));
    }
  }

  private void awaitRoom(
      Call.MakeRoom call, Booking own, Refusal cause, Instant since, Runnable then) {
    boolean overdue = context.scheduler().hasPassed(Timeouts.GRACE, since);
    List<Group> moving = new ArrayList<>();
    forEachInTheWay(
        call,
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
          .after(Timeouts.GRACE_LOOK, () -> awaitRoom(call, own, cause, since, then));
    }
  }

  /** Whatever the caller says, only a group of a lower priority is a victim. */
  private void forEachInTheWay(Call.MakeRoom call, Booking own, BiConsumer<Group, NodeId> action) {
    for (Link link : ledger.misfits(own).keySet()) {
      Adjacency full = context.view().links().get(link.opposite(context.self()));
      for (NodeId neighbour : full == null ? List.<NodeId>of() : ledger.onPortOf(full)) {
        for (GroupId id : call.victims()) {
          Group victim = registry.get(id);
          if (victim
              .held()
              .filter(
                  local ->
                      local.uses(neighbour)
                          && own.demand()
                              .priority()
                              .isAbove(local.plan().version().spec().priority()))
              .isPresent()) {
            action.accept(victim, neighbour);
          }
        }
      }
    }
  }
}
