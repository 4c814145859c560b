package copse.core.request;

import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.change.Leader;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.NodeContext;
import copse.core.upkeep.Announcements;
import copse.core.value.NodeId;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;

/** Ends groups. {@link Announcements} goes on telling the routers that do not confirm at once. */
public final class Deletions {
  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final Leader leader;
  private final Announcements announcements;

  public Deletions(
      NodeContext context,
      Registry registry,
      Transitions transitions,
      Leader leader,
      Announcements announcements) {
    this.leader = leader;
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    this.announcements = announcements;
  }

  public void delete(Group group, Request.Delete request, Consumer<Reply> reply) {
    if (request.scenario() != 0) {
      leader.suppose(
          request.scenario(),
          group.version().orElseThrow().asDeleted(request.by()),
          Optional.empty(),
          () -> reply.accept(new Reply.Deleted(List.of())));
      return;
    }
    Set<NodeId> routers = new TreeSet<>(Set.of(context.self()));
    group.plan().ifPresent(plan -> routers.addAll(plan.routers()));
    group.prepared().ifPresent(next -> routers.addAll(next.local().plan().routers()));
    transitions.delete(group, request.by());
    routers.addAll(group.owed());
    announcements.tell(group, routers, unconfirmed -> reply.accept(new Reply.Deleted(unconfirmed)));
  }

  /** Confirms once nothing of the group is left in the kernel, and its end is durable. */
  public void answer(Call.End end, Consumer<Response.Result> reply) {
    Group group = registry.get(end.group());
    if (group.isMember() && end.epoch().isAfter(group.version().orElseThrow().epoch())) {
      // The caller's version may have forked from this one, and lack some of its members.
      transitions.delete(group, end.by());
    } else {
      transitions.end(group, end.by());
    }
    Response.Result result =
        group
            .status()
            .filter(own -> own.version().epoch().isAfter(end.epoch()))
            .<Response.Result>map(Response.Known::new)
            .orElseGet(Response.Noted::new);
    registry.whenProgrammed(
        end.group(),
        kernel ->
            registry.whenDurable(
                end.group(),
                disk ->
                    reply.accept(
                        context
                            .fault(kernel.isEmpty() ? disk : kernel)
                            .<Response.Result>map(Response.Declined::new)
                            .orElse(result))));
  }
}
