package copse.core.upkeep;

import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.protocol.Status;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Consumer;

/** Compares notes on a group with routers that share no link of its structure. */
public final class AntiEntropy {

  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final Calls calls;
  private final SortedSet<GroupId> watched = new TreeSet<>();
  private final Queue<GroupId> round = new ArrayDeque<>();

  public AntiEntropy(NodeContext context, Registry registry, Transitions transitions, Calls calls) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    this.calls = calls;
  }

  /**
   * Answers once whatever the news released is out of the kernel. A member that it removes confirms
   * only when a loss of power would not make it forget.
   */
  public void answer(Call.Sync sync, Consumer<Response.Result> reply) {
    Status theirs = sync.status();
    GroupId id = theirs.version().id();
    boolean wasMember = registry.get(id).isMember();
    transitions.learn(theirs);
    Group group = registry.get(id);
    boolean retired = group.version().isPresent() && group.live().isEmpty();
    Consumer<List<String>> answer =
        problems ->
            reply.accept(
                context
                    .fault(problems)
                    .<Response.Result>map(Response.Declined::new)
                    .orElseGet(() -> compare(theirs)));
    registry.whenProgrammed(
        id,
        kernel -> {
          if (retired || (wasMember && !group.isMember())) {
            registry.whenDurable(id, answer);
          } else {
            answer.accept(List.of());
          }
        });
  }

  private Response.Result compare(Status theirs) {
    return registry
        .get(theirs.version().id())
        .status()
        .filter(own -> !own.equals(theirs) || own.plan().isEmpty())
        .<Response.Result>map(Response.Known::new)
        .orElseGet(Response.Noted::new);
  }

  /** A creator that is off the structure is told of changes, but may miss some. */
  public void review(Group group) {
    if (group.live().isPresent() && !group.isMember() && group.held().isEmpty()) {
      watched.add(group.id());
    } else {
      watched.remove(group.id());
    }
  }

  /** Asks a member about one such group, so the cost does not grow with their number. */
  public void tick() {
    if (round.isEmpty()) {
      round.addAll(watched);
    }
    Optional.ofNullable(round.poll())
        .flatMap(id -> registry.get(id).status())
        .ifPresent(
            own ->
                calls.ask(
                    context.sample(own.version().spec().nodes(), 1).get(0),
                    new Call.Sync(own.withoutPlan()),
                    Timeouts.WRITE,
                    result -> {
                      if (result instanceof Response.Known known) {
                        transitions.learn(known.group());
                      }
                    }));
  }
}
