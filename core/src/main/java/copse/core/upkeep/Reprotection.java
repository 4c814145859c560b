package copse.core.upkeep;

import copse.core.change.Intent;
import copse.core.change.Outcome;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.registry.Group;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Scheduler;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import copse.core.value.Priority;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Looks again for standby links where a protected group has none, as when the link that it failed
 * over from comes back. Most such gaps are there for good, so only the median looks: soon after its
 * routes change, and otherwise ever more seldom.
 */
final class Reprotection {
  /** A cut and its mending change the routes a few times in a row. */
  private static final int QUICK_LOOKS = 4;

  private final Repairs repairs;
  private final NodeContext context;
  private final Map<GroupId, Look> looks = new TreeMap<>();
  private Instant lastChange = Instant.EPOCH;

  Reprotection(Repairs repairs) {
    this.repairs = repairs;
    this.context = repairs.context;
  }

  void review(Group group) {
    Optional<GroupVersion> exposed =
        Repair.intactPlan(group)
            .filter(
                plan ->
                    plan.absent().isEmpty()
                        && plan.blueprint().standby().bare() > 0
                        && plan.blueprint().median().equals(context.self()))
            .map(Plan::version);
    Look look = looks.get(group.id());
    if (look != null && !exposed.equals(Optional.of(look.version))) {
      look.timer.cancel();
      repairs.window.remove(look);
      looks.remove(group.id());
    }
    exposed.ifPresent(
        version ->
            looks.computeIfAbsent(
                group.id(), id -> new Look(version).after(Timeouts.REPROTECT_PAUSE)));
  }

  void networkChanged() {
    boolean settled = context.scheduler().hasPassed(Timeouts.REPROTECT_PAUSE, lastChange);
    lastChange = context.now();
    // A route that flaps must not keep the searches running.
    looks.values().stream().filter(look -> settled || look.quickLooks > 0).forEach(Look::hasten);
  }

  private final class Look implements RepairWindow.Job {
    final GroupVersion version;
    Scheduler.Timer timer = context.scheduler().idle();
    Duration pause = Timeouts.REPROTECT_PAUSE;

    int quickLooks = QUICK_LOOKS;

    Look(GroupVersion version) {
      this.version = version;
    }

    Look after(Duration delay) {
      timer.cancel();
      timer = context.scheduler().after(delay, () -> repairs.window.add(this));
      return this;
    }

    void hasten() {
      if (timer.due().isAfter(context.now().plus(Timeouts.REPROTECT_SOON))) {
        quickLooks--;
        pause = Timeouts.REPROTECT_PAUSE;
        after(Timeouts.REPROTECT_SOON);
      }
    }

    @Override
    public Priority priority() {
      return Priority.LOWEST;
    }

    @Override
    public void start(Consumer<Outcome> then) {
      repairs.leader.attempt(
          Intent.repair(
              version,
              context.now(),
              context.now(),
              context.now(),
              repairs.queueing(),
              Optional.empty()),
          then);
    }

    @Override
    public void ended(Outcome outcome) {
      if (equals(looks.get(version.id()))) {
        after(pause);
        pause = Timeouts.least(pause.multipliedBy(2), Timeouts.LONGEST_REPROTECT_PAUSE);
      }
    }
  }
}
