package copse.core.upkeep;

import copse.core.group.GroupVersion;
import copse.core.network.Relay;
import copse.core.protocol.Claim;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Scheduler;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * Keeps the other members told of the repairs that this router has taken on. One message names all
 * of them and crosses each link once, and ever more seldom, so claims add little to a crowded
 * network.
 */
final class Claims {

  private final NodeContext context;
  private final Scheduler scheduler;
  private final Relay relay;
  private final SortedMap<GroupId, List<NodeId>> members = new TreeMap<>();
  private final Set<GroupId> untold = new TreeSet<>();
  private Scheduler.Timer renewal;

  Claims(NodeContext context, Relay relay) {
    this.context = context;
    this.scheduler = context.scheduler();
    this.relay = relay;
    renewal = scheduler.idle();
  }

  /** How much longer a member holds back for a claim. It outlasts the wait for the next renewal. */
  static Duration term(Duration heldSoFar) {
    return Timeouts.CLAIM_TERM.plus(heldSoFar);
  }

  void make(GroupVersion version) {
    if (untold.isEmpty()) {
      scheduler.after(
          Timeouts.least(
              Timeouts.CLAIM_GATHERING.multipliedBy(1L + members.size()),
              Timeouts.LONGEST_CLAIM_GATHERING),
          () -> tell(untold));
    }
    untold.add(version.id());
    members.put(version.id(), version.spec().nodes());
    if (scheduler.now().plus(Timeouts.CLAIM_RENEWAL).isBefore(renewal.due())) {
      renewAfter(Timeouts.CLAIM_RENEWAL);
    }
  }

  boolean isMade(GroupId group) {
    return members.containsKey(group);
  }

  /** Lets the claim lapse. */
  void drop(GroupId group) {
    members.remove(group);
    untold.remove(group);
    if (members.isEmpty()) {
      renewal.cancel();
      renewal = scheduler.idle();
    }
  }

  private void renewAfter(Duration gap) {
    renewal.cancel();
    renewal =
        scheduler.after(
            gap,
            () -> {
              tell(members.keySet());
              renewAfter(gap.multipliedBy(2));
            });
  }

  private void tell(Set<GroupId> groups) {
    Set<NodeId> all = new TreeSet<>();
    groups.forEach(group -> all.addAll(Objects.requireNonNull(members.get(group))));
    all.removeIf(member -> member.equals(context.self()) || !context.canReach(member));
    if (!all.isEmpty()) {
      relay.post(List.copyOf(all), new Claim(List.copyOf(groups)));
    }
    untold.clear();
  }
}
