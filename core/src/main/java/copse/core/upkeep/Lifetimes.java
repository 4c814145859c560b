package copse.core.upkeep;

import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.protocol.Status;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.Calls;
import copse.core.runtime.GroupTimers;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Duration;
import java.util.List;

/**
 * Ends groups whose time is up, without trusting any one clock. A router whose timers have run for
 * the whole lifetime knows. A member that only has the time of day to go by, as after a restart,
 * asks the others, and ends the group if one agrees and none objects.
 */
public final class Lifetimes {
  private static final int MOST_ASKED = 8;

  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final Calls calls;
  private final GroupTimers certain;
  private final GroupTimers likely;

  public Lifetimes(NodeContext context, Registry registry, Transitions transitions, Calls calls) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    this.calls = calls;
    certain = new GroupTimers(context.scheduler(), id -> transitions.end(registry.get(id)));
    likely = new GroupTimers(context.scheduler(), id -> askOthers(id, 0));
  }

  public void review(Group group) {
    certain.set(
        group.id(),
        group
            .live()
            .flatMap(version -> version.spec().lifetime())
            .map(group.birth().latest()::plus));
    likely.set(
        group.id(), group.expiry().filter(time -> group.isMember() && !group.birth().isCertain()));
  }

  public Response.Result answer(Call.Overdue question) {
    Group group = registry.get(question.group());
    if (isOverdue(group)) {
      return new Response.Noted();
    }
    return group
        .status()
        .<Response.Result>map(own -> new Response.Known(own.withoutPlan()))
        .orElseGet(() -> new Response.Declined(new Refusal.NotFound(group.id().name())));
  }

  private boolean isOverdue(Group group) {
    return group.isMember()
        && group.expiry().filter(time -> !time.isAfter(context.now())).isPresent();
  }

  private void askOthers(GroupId id, int earlierTries) {
    Group group = registry.get(id);
    if (!isOverdue(group)) {
      return;
    }
    List<NodeId> others =
        group.live().orElseThrow().spec().nodes().stream()
            .filter(member -> !member.equals(context.self()) && context.canReach(member))
            .toList();
    calls.askAll(
        context.sample(others, MOST_ASKED),
        new Call.Overdue(id),
        Timeouts.SYNC,
        results -> {
          List<Status> objections =
              results.values().stream().flatMap(result -> result.status().stream()).toList();
          objections.forEach(transitions::learn);
          if (objections.isEmpty()
              && results.containsValue(new Response.Noted())
              && isOverdue(registry.get(id))) {
            transitions.end(registry.get(id));
          } else {
            Duration pause =
                Timeouts.backOff(Timeouts.REMINDER, earlierTries, Timeouts.LONGEST_REMINDER);
            context.scheduler().after(pause, () -> askOthers(id, earlierTries + 1));
          }
        });
  }
}
