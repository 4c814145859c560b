package copse.core.request;

import copse.core.api.Reply;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.registry.Deadlines;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Ends groups. The router that was asked tells every member until each has confirmed, across its
 * own restarts too, so a member that was cut off cannot bring the group back.
 */
public final class Deletions {
  private static final Duration PATIENCE = Duration.ofSeconds(10);
  private static final Duration PAUSE = Duration.ofSeconds(5);

  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final Calls calls;

  public Deletions(NodeContext context, Registry registry, Transitions transitions, Calls calls) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    this.calls = calls;
  }

  public void delete(Group group, Consumer<Reply> reply) {
    Set<NodeId> routers = new TreeSet<>(keepers(group));
    Stream.concat(group.plan().stream(), group.prepared().map(next -> next.share().plan()).stream())
        .forEach(plan -> routers.addAll(plan.blueprint().structure().paths().nodes()));
    routers.add(context.self());
    transitions.announcing(group, true);
    transitions.end(group);
    new Announcement(group.id())
        .tell(routers, unconfirmed -> reply.accept(new Reply.Deleted(unconfirmed)));
  }

  /** Goes on with a deletion that a restart interrupted. */
  public void resume(Group group) {
    if (group.isAnnouncing()) {
      new Announcement(group.id()).tell(keepers(group), unconfirmed -> {});
    }
  }

  /** Confirms once nothing of the group is left in the kernel, and its end is on disk. */
  public void answer(Call.End end, Consumer<Response.Result> reply) {
    Group group = registry.get(end.group());
    transitions.end(group);
    Response.Result result =
        group
            .status()
            .filter(own -> own.version().epoch().isAfter(end.epoch()))
            .<Response.Result>map(Response.Known::new)
            .orElseGet(Response.Noted::new);
    registry.whenProgrammed(
        end.group(),
        kernel ->
            registry.whenStored(
                end.group(),
                disk ->
                    reply.accept(
                        kernel.isEmpty() && disk.isEmpty()
                            ? result
                            : new Response.Declined(
                                new Refusal.RouterFault(
                                    context.self(), (kernel.isEmpty() ? disk : kernel).get(0))))));
  }

  /** The routers that would keep a group for ever. The others let go when nobody refreshes it. */
  private static List<NodeId> keepers(Group group) {
    return Stream.concat(
            group.version().orElseThrow().spec().nodes().stream(), Stream.of(group.id().creator()))
        .toList();
  }

  private final class Announcement {
    private final GroupId id;
    private final Instant since = context.scheduler().now();
    private final Set<NodeId> confirmed = new HashSet<>();

    Announcement(GroupId id) {
      this.id = id;
    }

    void tell(Collection<NodeId> routers, Consumer<List<NodeId>> then) {
      Call.End end = new Call.End(id, registry.get(id).version().orElseThrow().epoch());
      calls.askAll(
          routers,
          end,
          PATIENCE,
          results -> {
            results.forEach(
                (node, result) -> {
                  if (result instanceof Response.Known known) {
                    transitions.learn(known.status());
                  }
                  if (result instanceof Response.Known || result instanceof Response.Noted) {
                    confirmed.add(node);
                  }
                });
            continueLater();
            then.accept(
                results.keySet().stream().filter(node -> !confirmed.contains(node)).toList());
          });
    }

    private void continueLater() {
      if (owed().isEmpty() || context.scheduler().since(since).compareTo(Deadlines.MEMORY) > 0) {
        transitions.announcing(registry.get(id), false);
      } else {
        context.scheduler().after(context.jittered(PAUSE), () -> tell(owed(), unconfirmed -> {}));
      }
    }

    private List<NodeId> owed() {
      return keepers(registry.get(id)).stream().filter(node -> !confirmed.contains(node)).toList();
    }
  }
}
