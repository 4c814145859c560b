package copse.core.upkeep;

import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.protocol.Status;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Versions;
import copse.core.runtime.Calls;
import copse.core.runtime.Router;
import copse.core.value.GroupId;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Optional;
import java.util.Queue;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Consumer;

/** Compares notes on a group with routers that share no link of its structure. */
public final class Gossip {
  private static final Duration PATIENCE = Duration.ofSeconds(5);

  private final Router router;
  private final Registry registry;
  private final Versions versions;
  private final Calls calls;
  private final SortedSet<GroupId> watched = new TreeSet<>();
  private final Queue<GroupId> round = new ArrayDeque<>();

  public Gossip(Router router, Registry registry, Versions versions, Calls calls) {
    this.router = router;
    this.registry = registry;
    this.versions = versions;
    this.calls = calls;
  }

  /** Answers once whatever the news released is out of the kernel. */
  public void answer(Call.Sync sync, Consumer<Response.Result> reply) {
    Status theirs = sync.status();
    GroupId id = theirs.charter().id();
    versions.learn(theirs);
    registry.whenProgrammed(
        id,
        problems ->
            reply.accept(
                registry
                    .get(id)
                    .status()
                    .filter(own -> !own.equals(theirs) || own.plan().isEmpty())
                    .<Response.Result>map(Response.Known::new)
                    .orElseGet(Response.Noted::new)));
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
                    router.sample(own.charter().spec().nodes(), 1).get(0),
                    new Call.Sync(own.withoutPlan()),
                    PATIENCE,
                    result -> {
                      if (result instanceof Response.Known known) {
                        versions.learn(known.status());
                      }
                    }));
  }
}
