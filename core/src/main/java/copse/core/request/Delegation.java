package copse.core.request;

import copse.core.api.Edit;
import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupView;
import copse.core.group.Plan;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.protocol.Status;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.value.Distance;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Takes an operator's create or change at any router, and hands it to a member that can lead it.
 */
public final class Delegation {

  private static final int MOST_LEADERS_TRIED = 3;
  private static final Refusal UNKNOWN_OUTCOME =
      new Refusal.TimedOut("the member that leads the change, which may still take effect");

  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final Calls calls;
  private long lastCreatedMillis;

  public Delegation(NodeContext context, Registry registry, Transitions transitions, Calls calls) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    this.calls = calls;
  }

  public void create(Request.Create create, Consumer<Reply> reply) {
    GroupSpec spec = create.spec();
    Optional<Refusal> obstacle =
        registry
            .named(create.name())
            .flatMap(Group::live)
            .filter(known -> !known.spec().isSameAs(spec))
            .map(other -> new Refusal.NameTaken(create.name()));
    if (obstacle.isPresent()) {
      reply.accept(new Reply.Refused(obstacle.get()));
      return;
    }

    hand(
        new Call.Establish(newId(create.name()), spec, create.dryRun(), create.scenario()),
        spec,
        nearestFirst(spec.nodes().stream()).limit(1).iterator(),
        reply);
  }

  /** A clock that was set back must not give a new group the id of an old one. */
  private GroupId newId(String name) {
    lastCreatedMillis = Math.max(lastCreatedMillis + 1, context.now().toEpochMilli());
    GroupId id = new GroupId(name, context.self(), lastCreatedMillis);
    return registry.get(id).version().isPresent() ? newId(name) : id;
  }

  public void change(Group group, Request.Change change, Consumer<Reply> reply) {
    GroupView view = group.view().orElseThrow();
    GroupSpec before = view.version().spec();
    Optional<NodeId> stranger =
        change.edit() instanceof Edit.Leave leave
            ? leave.members().stream().filter(node -> !before.includes(node)).findFirst()
            : Optional.empty();
    if (stranger.isPresent()) {
      reply.accept(
          new Reply.Refused(
              new Refusal.Invalid(stranger, "is not a member of group '" + change.name() + "'")));
      return;
    }
    GroupSpec after;
    try {
      after = change.edit().applyTo(before);
    } catch (IllegalArgumentException invalid) {
      reply.accept(
          new Reply.Refused(
              new Refusal.Invalid(Optional.empty(), String.valueOf(invalid.getMessage()))));
      return;
    }

    Stream<NodeId> leaders =
        nearestFirst(before.nodes().stream().filter(after::includes))
            .sorted(Comparator.comparing(member -> view.absent().containsKey(member)));
    hand(
        new Call.Amend(
            group.id(), change.edit(), change.dryRun(), change.scenario(), change.author()),
        after,
        leaders.limit(MOST_LEADERS_TRIED).iterator(),
        reply);
  }

  public void forward(Request.Forward forward, Consumer<Reply> reply) {
    calls.ask(
        forward.router(),
        new Call.Forward(forward.request()),
        forward.patience(),
        result -> {
          if (result instanceof Response.Forwarded served) {
            reply.accept(new Reply.Forwarded(served.answer()));
          } else {
            reply.accept(
                new Reply.Refused(
                    result instanceof Response.Unanswered lost ? lost.refusal() : UNKNOWN_OUTCOME));
          }
        });
  }

  public void answer(NodeId origin, Call.Forward forward, Consumer<Response.Result> reply) {
    context.await(
        ticket -> new Effect.Serve(ticket, origin, forward.request()),
        Event.Served.class,
        served -> reply.accept(new Response.Forwarded(served.answer())));
  }

  private Stream<NodeId> nearestFirst(Stream<NodeId> routers) {
    return routers.sorted(
        Comparator.comparingLong(
            node -> context.view().distance(node).map(Distance::cost).orElse(Long.MAX_VALUE)));
  }

  private void hand(
      Call.Order order, GroupSpec spec, Iterator<NodeId> leaders, Consumer<Reply> reply) {
    calls.ask(
        leaders.next(),
        order,
        Orders.patience(spec).plus(Timeouts.ORDER_OVERTIME),
        result -> {
          if (isWorthAnotherLeader(result) && leaders.hasNext()) {
            hand(order, spec, leaders, reply);
          } else {
            reply.accept(reply(order, result));
          }
        });
  }

  /**
   * Whether the member certainly did nothing, and another may do better. One that another change
   * has just removed no longer knows the group.
   */
  private static boolean isWorthAnotherLeader(Response.Result result) {
    return wasNotReached(result) || hasLeft(result);
  }

  private static boolean wasNotReached(Response.Result result) {
    return result instanceof Response.Unanswered lost
        && !(lost.refusal() instanceof Refusal.TimedOut);
  }

  private static boolean hasLeft(Response.Result result) {
    return result instanceof Response.Declined declined
        && declined.refusal() instanceof Refusal.NotFound;
  }

  private Reply reply(Call.Order order, Response.Result result) {
    if (result instanceof Response.Known known) {
      return new Reply.Done(
          order.dryRun() ? view(known.group(), GroupView.State.PLANNED) : learn(known.group()));
    } else if (result instanceof Response.Declined declined) {
      return new Reply.Refused(declined.refusal());
    } else if (result instanceof Response.Unanswered lost) {
      return new Reply.Refused(wasNotReached(lost) ? lost.refusal() : UNKNOWN_OUTCOME);
    }
    return new Reply.Refused(UNKNOWN_OUTCOME);
  }

  /** The group as the order left it, even if another change has overtaken the answer. */
  private GroupView learn(Status status) {
    transitions.learn(status);
    boolean whole = status.plan().filter(plan -> plan.absent().isEmpty()).isPresent();
    GroupView.State served = whole ? GroupView.State.UP : GroupView.State.DEGRADED;
    return registry
        .get(status.version().id())
        .view()
        .filter(known -> known.version().spec().equals(status.version().spec()))
        .orElseGet(
            () ->
                view(
                    status,
                    status.version().epoch().phase().isWaiting()
                        ? GroupView.State.BOOKED
                        : served));
  }

  private GroupView view(Status status, GroupView.State state) {
    GroupView.Role role =
        status.version().spec().includes(context.self())
            ? GroupView.Role.MEMBER
            : GroupView.Role.CREATOR;
    return new GroupView(
        status.version(),
        state,
        role,
        status.plan(),
        status.plan().map(Plan::absent).orElse(Collections.emptySortedMap()),
        Optional.empty(),
        status.version().id().created());
  }
}
