package copse.core.upkeep;

import copse.core.change.Leader;
import copse.core.network.Relay;
import copse.core.protocol.Claim;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Rebuilds this member's groups that are broken, strained or missing a member, and starts those
 * that are due.
 *
 * <p>Every member tries, so none is needed. They take turns: first the median, which is nearest to
 * all, then the others in the order of their ids. Those that only listen to multicast come last.
 * The first to start claims the repair and the others hold back, so that one usually does the work
 * alone.
 */
public final class Repairs {
  final NodeContext context;
  final Registry registry;
  final Transitions transitions;
  final Leader leader;
  final Claims claims;
  final RepairWindow window;
  private final Map<GroupId, Repair> open = new TreeMap<>();

  public Repairs(
      NodeContext context, Registry registry, Transitions transitions, Leader leader, Relay relay) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    this.leader = leader;
    this.claims = new Claims(context, relay);
    this.window = new RepairWindow(context.scheduler(), context::lastHeard);
  }

  /** Keeps one repair open for each epoch and condition that calls for it. */
  public void review(Group group) {
    boolean needed =
        group.isMember()
            && !group.version().orElseThrow().isOver()
            && (group.timing().callsForStart()
                || Repair.intactPlan(group).filter(plan -> plan.absent().isEmpty()).isEmpty());
    Repair repair = open.get(group.id());
    if (repair != null && !(needed && repair.isFor(group))) {
      open.remove(group.id());
      repair.close();
    }
    if (needed && !open.containsKey(group.id())) {
      Repair next = new Repair(this, group);
      open.put(group.id(), next);
      next.open();
    }
  }

  public void networkChanged() {
    context.scheduler().spread(open.values(), Repair::routesChanged);
  }

  public void receive(NodeId claimant, Claim claim) {
    claim.groups().forEach(group -> of(group).ifPresent(repair -> repair.claimedBy(claimant)));
  }

  Optional<Repair> of(GroupId group) {
    return Optional.ofNullable(open.get(group));
  }

  /** The time between two members' turns. */
  Duration turn() {
    return Timeouts.TURN.plus(queueing());
  }

  /** How much longer a message may take because many groups are in need. */
  Duration queueing() {
    return Timeouts.least(
        Timeouts.QUEUEING_PER_REPAIR.multipliedBy(Math.max(0, open.size() - 1L)),
        Timeouts.LONGEST_QUEUEING);
  }

  Duration longestPause() {
    return Collections.max(
        List.of(
            Timeouts.LONGEST_REPAIR_PAUSE,
            Timeouts.REPAIR_PAUSE_PER_GROUP.multipliedBy(open.size())));
  }
}
