package copse.core.delivery;

import copse.core.runtime.Scheduler;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Refusal.PathFault;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The ways through this router on which a group has lost packets. Probes may not show such a fault,
 * so the group stays off for a time, which doubles whenever it comes back and loses packets again.
 */
public final class HoldDowns {
  private final Scheduler scheduler;
  private final Map<GroupId, Map<Set<NodeId>, Hold>> holds = new HashMap<>();

  /** One of the firewall's lasts as long as any may, unless the firewall changes. */
  private record Hold(
      PathFault fault, int earlier, Instant since, Instant until, boolean ofFirewall) {}

  public HoldDowns(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  /** Begins a hold-down, or prolongs one that has not ended. */
  void add(GroupId group, PathFault fault, boolean ofFirewall) {
    holds
        .computeIfAbsent(group, first -> new HashMap<>())
        .compute(
            Set.copyOf(fault.neighbours()),
            (way, before) -> {
              int earlier = before == null ? 0 : before.earlier + (isOn(before) ? 0 : 1);
              Duration time = ofFirewall ? Timeouts.LONGEST_LOSS_HOLD_DOWN : time(earlier);
              return new Hold(
                  fault, earlier, scheduler.now(), scheduler.now().plus(time), ofFirewall);
            });
  }

  /** The fault that a structure with these neighbours here would meet again. */
  Optional<PathFault> against(GroupId group, Set<NodeId> neighbours) {
    return holds.getOrDefault(group, Map.of()).values().stream()
        .filter(hold -> isOn(hold) && neighbours.containsAll(hold.fault.neighbours()))
        .map(Hold::fault)
        .min(Comparator.comparing(PathFault::toString));
  }

  /**
   * The first change may be the cure. A firewall that keeps changing does not keep a group trying.
   */
  void firewallChanged() {
    holds
        .values()
        .forEach(
            ways ->
                ways.replaceAll(
                    (way, hold) ->
                        hold.ofFirewall
                            ? new Hold(
                                hold.fault,
                                hold.earlier,
                                hold.since,
                                hold.since.plus(
                                    hold.earlier == 0 ? Duration.ZERO : time(hold.earlier - 1)),
                                false)
                            : hold));
  }

  void expire() {
    holds
        .values()
        .forEach(
            ways ->
                ways.values()
                    .removeIf(
                        hold ->
                            scheduler.hasPassed(
                                Timeouts.LONGEST_LOSS_HOLD_DOWN.multipliedBy(2), hold.since)));
    holds.values().removeIf(Map::isEmpty);
  }

  private boolean isOn(Hold hold) {
    return scheduler.now().isBefore(hold.until);
  }

  private static Duration time(int earlier) {
    return Timeouts.backOff(Timeouts.LOSS_HOLD_DOWN, earlier, Timeouts.LONGEST_LOSS_HOLD_DOWN);
  }
}
