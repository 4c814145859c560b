package copse.agent;

import copse.core.group.GroupView;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** Logs each change in the state of a group that this router is a member of. */
final class GroupLog implements Consumer<GroupView> {
  private static final Logger LOG = LoggerFactory.getLogger(GroupLog.class);

  private final Function<NodeId, String> names;
  private final Map<GroupId, GroupView.State> states = new HashMap<>();

  GroupLog(Function<NodeId, String> names) {
    this.names = names;
  }

  @Override
  public void accept(GroupView group) {
    GroupId id = group.version().id();
    GroupView.State state = group.state();
    boolean followed = state != GroupView.State.GONE && group.role() == GroupView.Role.MEMBER;
    GroupView.State before = followed ? states.put(id, state) : states.remove(id);
    if (!followed && before != null && state != GroupView.State.GONE) {
      LOG.info("this router has left group {}", id.name());
    } else if (state != before && (followed || before != null)) {
      String why =
          group
              .trouble()
              .or(() -> group.absent().values().stream().findFirst())
              .map(refusal -> ": " + refusal.describe(names))
              .orElse("");
      LOG.atLevel(state == GroupView.State.DEGRADED ? Level.WARN : Level.INFO)
          .log("group {} is {}{}", id.name(), state, why);
    }
  }
}
