package copse.core.upkeep;

import copse.core.group.GroupVersion;
import copse.core.protocol.Call;
import copse.core.protocol.Status;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Scheduler;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Tells routers that a group has ended or gone on without them, until each has confirmed, across
 * restarts too. So one that was cut off cannot bring the group back, however much is forgotten.
 *
 * <p>A router that does not answer is asked about one group only, and ever more seldom. The cost of
 * a dead router therefore does not grow with what it is owed.
 */
public final class Announcements {
  private static final int BATCH = 64;

  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final Calls calls;
  private final Map<NodeId, Backlog> backlogs = new TreeMap<>();

  public Announcements(
      NodeContext context, Registry registry, Transitions transitions, Calls calls) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    this.calls = calls;
  }

  public void review(Group group) {
    group
        .owed()
        .forEach(router -> backlogs.computeIfAbsent(router, Backlog::new).groups.add(group.id()));
  }

  public void networkChanged() {
    backlogs.values().forEach(Backlog::networkChanged);
  }

  /** A router has shown a sign of life. */
  public void heardFrom(NodeId router) {
    Optional.ofNullable(backlogs.get(router)).ifPresent(Backlog::hasten);
  }

  /**
   * Tells routers a known group's latest version now. {@code then} gets those that do not confirm.
   */
  public void tell(Group group, Collection<NodeId> routers, Consumer<List<NodeId>> then) {
    Status own = group.status().orElseThrow().withoutPlan();
    GroupId id = group.id();
    Call.Question news =
        own.version().deleted()
            ? new Call.End(id, own.version().epoch(), own.version().deletedBy())
            : new Call.Sync(own);
    calls.askAll(
        routers,
        news,
        Timeouts.CONFIRMATION,
        results -> {
          results.values().forEach(result -> result.status().ifPresent(this::learn));

          Set<NodeId> confirmed = new HashSet<>(results.keySet());
          confirmed.removeIf(router -> !Objects.requireNonNull(results.get(router)).confirms());
          // What was confirmed may no longer be the whole news.
          if (own.version().deleted()
              || registry.get(id).version().equals(Optional.of(own.version()))) {
            transitions.settle(registry.get(id), confirmed);
          }
          then.accept(
              results.keySet().stream().filter(router -> !confirmed.contains(router)).toList());
        });
  }

  /** A later epoch of a deleted group may have other members, who are owed the news too. */
  private void learn(Status status) {
    GroupVersion theirs = status.version();
    boolean later =
        registry
            .get(theirs.id())
            .version()
            .filter(own -> own.deleted() && theirs.supersedes(own))
            .isPresent();
    if (later) {
      transitions.owe(registry.get(theirs.id()), theirs.keepers());
    }
    transitions.learn(status);
  }

  /** The groups that one router has yet to confirm. */
  private final class Backlog {
    final NodeId router;
    final Set<GroupId> groups = new LinkedHashSet<>();
    Instant lastConfirmed = context.now();
    Instant lastAsked = context.now();
    int failures;
    boolean withinReach;

    /** Not pending while answers are awaited. */
    Scheduler.Timer timer = context.scheduler().idle();

    Backlog(NodeId router) {
      this.router = router;
      withinReach = isWithinReach();
      pause();
    }

    void networkChanged() {
      if (isWithinReach() && !withinReach) {
        hasten();
      }
      withinReach = isWithinReach();
    }

    private boolean isWithinReach() {
      return context.view().links().containsKey(router)
          ? context.view().canTalkTo(router)
          : context.canReach(router);
    }

    void hasten() {
      Instant soonest = lastAsked.plus(Timeouts.REFRESH);
      if (timer.isPending() && soonest.isBefore(timer.due())) {
        timer.cancel();
        timer = context.scheduler().at(soonest, () -> ask(1));
      }
    }

    private void pause() {
      Duration pause = Timeouts.backOff(Timeouts.REFRESH, failures++, Timeouts.LONGEST_REMINDER);
      timer = context.scheduler().after(context.jittered(pause), () -> ask(1));
    }

    private void ask(int most) {
      if (context.scheduler().hasPassed(Timeouts.TOMBSTONE, lastConfirmed)) {
        backlogs.remove(router);
        context
            .scheduler()
            .spread(groups, id -> transitions.settle(registry.get(id), Set.of(router)));
        return;
      }
      List<GroupId> batch = take(most);
      if (batch.isEmpty()) {
        backlogs.remove(router);
        return;
      }
      lastAsked = context.now();
      List<Boolean> answers = new ArrayList<>();
      for (GroupId id : batch) {
        tell(
            registry.get(id),
            List.of(router),
            silent -> {
              answers.add(silent.isEmpty());
              if (answers.size() == batch.size()) {
                answered(answers.contains(true));
              }
            });
      }
    }

    /** Takes groups from the front and puts them at the back, so that none blocks the others. */
    private List<GroupId> take(int most) {
      List<GroupId> batch = new ArrayList<>();
      for (Iterator<GroupId> oldest = groups.iterator();
          oldest.hasNext() && batch.size() < most; ) {
        GroupId id = oldest.next();
        oldest.remove();
        if (registry.get(id).owed().contains(router)) {
          batch.add(id);
        }
      }
      groups.addAll(batch);
      return batch;
    }

    private void answered(boolean anyConfirmed) {
      if (anyConfirmed) {
        failures = 0;
        lastConfirmed = context.now();
        ask(BATCH);
      } else {
        pause();
      }
    }
  }
}
