package copse.core.request;

import copse.core.api.Edit;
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
import copse.core.value.Distance;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Duration;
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
  /** What the last attempt may add to an order's own deadline. */
  private static final Duration OVERTIME = Duration.ofSeconds(25);

  private static final int MOST_LEADERS_TRIED = 3;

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
    if (registry
        .named(create.name())
        .flatMap(Group::live)
        .filter(known -> !known.spec().equals(spec))
        .isPresent()) {
      reply.accept(new Reply.Refused(new Refusal.NameTaken(create.name())));
      return;
    }
    lastCreatedMillis = Math.max(lastCreatedMillis + 1, context.scheduler().now().toEpochMilli());
    GroupId id = new GroupId(create.name(), context.self(), lastCreatedMillis);
    hand(
        new Call.Establish(id, spec, create.dryRun()),
        spec,
        nearestFirst(spec.nodes().stream()).limit(1).iterator(),
        reply);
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
        new Call.Amend(group.id(), change.edit(), change.dryRun()),
        after,
        leaders.limit(MOST_LEADERS_TRIED).iterator(),
        reply);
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
        Orders.patience(spec).plus(OVERTIME),
        result -> {
          if (result instanceof Response.Known known) {
            reply.accept(
                new Reply.Done(
                    order.dryRun()
                        ? view(known.status(), GroupView.State.PLANNED)
                        : learn(known.status())));
          } else if (result instanceof Response.Declined declined) {
            // A member that another change has just removed no longer knows the group.
            if (declined.refusal() instanceof Refusal.NotFound && leaders.hasNext()) {
              hand(order, spec, leaders, reply);
            } else {
              reply.accept(new Reply.Refused(declined.refusal()));
            }
          } else if (result instanceof Response.Unanswered lost
              && !(lost.refusal() instanceof Refusal.TimedOut)) {
            if (leaders.hasNext()) {
              hand(order, spec, leaders, reply);
            } else {
              reply.accept(new Reply.Refused(lost.refusal()));
            }
          } else {
            reply.accept(
                new Reply.Refused(
                    new Refusal.TimedOut(
                        "the member that leads the change, which may still take effect")));
          }
        });
  }

  private GroupView learn(Status status) {
    transitions.learn(status);
    boolean whole = status.plan().filter(plan -> plan.absent().isEmpty()).isPresent();
    return registry
        .get(status.version().id())
        .view()
        .orElseGet(() -> view(status, whole ? GroupView.State.UP : GroupView.State.DEGRADED));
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
        Optional.empty());
  }
}
