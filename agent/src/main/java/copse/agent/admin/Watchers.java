package copse.agent.admin;

import copse.core.group.GroupView;
import copse.core.value.GroupId;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.WatchGroupsResponse;
import copse.proto.admin.v1.WatchGroupsResponse.Kind;
import io.grpc.Status;
import io.grpc.stub.ServerCallStreamObserver;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** Tells every open WatchGroups call of each change. Safe for several threads. */
final class Watchers {
  private final AgentPort agent;
  private final GroupMessages messages;
  private final Outcomes outcomes;
  private final Quota quota;
  private final Executor executor;

  /** One thread, which keeps changes in order and their work away from the node. */
  private final ScheduledExecutorService sender;

  private final List<Watcher> open = new CopyOnWriteArrayList<>();

  Watchers(
      AgentPort agent,
      Outcomes outcomes,
      Quota quota,
      Executor executor,
      ScheduledExecutorService sender) {
    this.agent = agent;
    this.messages = new GroupMessages(agent::nameOf);
    this.outcomes = outcomes;
    this.quota = quota;
    this.executor = executor;
    this.sender = sender;
  }

  synchronized void add(String name, ServerCallStreamObserver<WatchGroupsResponse> stream) {
    Watcher watcher = new Watcher(name, stream, quota.backlog());
    stream.setOnReadyHandler(watcher::send);
    try {
      admit(name);
    } catch (Denial | IllegalArgumentException refused) {
      end(watcher, Denial.after(refused));
      return;
    }
    open.add(watcher);
    Optional<Future<?>> expiry = Caller.CURRENT.get().expiry().map(time -> endAt(time, watcher));
    Runnable forget =
        () -> {
          open.remove(watcher);
          expiry.ifPresent(timer -> timer.cancel(false));
        };
    stream.setOnCancelHandler(forget);
    stream.setOnCloseHandler(forget);
    agent
        .groups()
        .thenApplyAsync(groups -> summaries(groups, watcher), executor)
        .thenAcceptAsync(watcher::start, sender)
        .exceptionally(
            thrown -> {
              end(watcher, Denial.after(thrown));
              return null;
            });
  }

  private Future<?> endAt(Instant expiry, Watcher watcher) {
    return sender.schedule(
        () -> end(watcher, Caller.unauthenticated()),
        Duration.between(Instant.now(), expiry).toMillis(),
        TimeUnit.MILLISECONDS);
  }

  private void admit(String name) {
    if (!name.isEmpty()) {
      GroupId.checkName(name);
    }
    if (open.size() >= quota.watchers()) {
      throw Denial.of(
          Status.RESOURCE_EXHAUSTED,
          "too_many_watchers",
          "the agent serves at most " + quota.watchers() + " watchers");
    }
  }

  private List<GroupSummary> summaries(List<GroupView> groups, Watcher watcher) {
    return groups.stream()
        .filter(group -> watcher.wants(group.version().id().name()))
        .map(messages::summary)
        .toList();
  }

  void changed(GroupView group) {
    List<Watcher> watching = List.copyOf(open);
    if (!watching.isEmpty()) {
      sender.execute(() -> tell(watching, group));
    }
  }

  private void tell(List<Watcher> watching, GroupView group) {
    WatchGroupsResponse change =
        Watcher.event(Kind.KIND_CHANGED).setGroup(messages.summary(group)).build();
    for (Watcher watcher : watching) {
      if (open.contains(watcher)
          && watcher.wants(change.getGroup().getName())
          && !watcher.offer(change)) {
        end(
            watcher,
            Denial.of(
                Status.RESOURCE_EXHAUSTED,
                "slow_reader",
                "the reader fell " + quota.backlog() + " changes behind; watch again"));
      }
    }
  }

  void close() {
    for (Watcher watcher : open) {
      end(watcher, Denial.of(Status.UNAVAILABLE, "unavailable", "the agent is stopping"));
    }
  }

  private void end(Watcher watcher, Denial why) {
    open.remove(watcher);
    outcomes.refused(why.reason());
    watcher.end(why);
  }
}
