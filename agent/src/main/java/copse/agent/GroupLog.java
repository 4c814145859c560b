package copse.agent;

import copse.agent.wire.ValueCodec;
import copse.core.group.GroupView;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.core.value.Slot;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** Logs each change in the state of a group that this router is a member of. */
final class GroupLog implements Consumer<GroupView> {
  private static final Logger LOG = LoggerFactory.getLogger(GroupLog.class);

  private final Function<NodeId, String> names;
  private final Map<GroupId, Logged> states = new HashMap<>();

  /** What is worth a new line when it changes. A fault counts by its place, as its figures vary. */
  private record Logged(
      GroupView.State state,
      boolean bypassed,
      boolean atRisk,
      Optional<Slot> slot,
      Optional<NodeId> faulty) {
    static Logged of(GroupView group) {
      return new Logged(
          group.state(),
          group.bypassed(),
          group.isAtRisk(),
          group.slot().filter(any -> group.state() == GroupView.State.BOOKED),
          group
              .trouble()
              .filter(any -> group.state() == GroupView.State.DEGRADED)
              .map(cause -> cause instanceof Refusal.PathFault fault ? fault.router() : null));
    }
  }

  GroupLog(Function<NodeId, String> names) {
    this.names = names;
  }

  @Override
  public void accept(GroupView group) {
    GroupId id = group.version().id();
    GroupView.State state = group.state();
    boolean followed = state != GroupView.State.GONE && group.role() == GroupView.Role.MEMBER;
    Logged now = Logged.of(group);
    Logged before = followed ? states.put(id, now) : states.remove(id);
    if (!followed && before != null && state != GroupView.State.GONE) {
      LOG.info("this router has left group {}", id.name());
    } else if (!now.equals(before) && (followed || before != null)) {
      String why =
          group
              .problem()
              .map(refusal -> ": " + ValueCodec.printable(refusal.describe(names)))
              .orElse("");
      String aside = group.bypassed() ? ", and its unicast takes ordinary routes" : "";
      String start = now.slot.filter(Slot::hasStart).map(slot -> " for " + slot.start()).orElse("");
      String risk = now.atRisk ? ", and at risk" : "";
      LOG.atLevel(state == GroupView.State.DEGRADED || now.atRisk ? Level.WARN : Level.INFO)
          .log("group {} is {}{}{}{}{}", id.name(), state, start, risk, aside, why);
    }
  }
}
