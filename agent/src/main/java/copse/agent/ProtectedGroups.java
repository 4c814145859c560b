package copse.agent;

import copse.agent.process.Background;
import copse.core.group.GroupView;
import copse.core.group.Plan;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Protection;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;

/** Follows the groups, and gets the agent ready to fail over while any of them is protected. */
final class ProtectedGroups implements Consumer<GroupView> {
  private final Set<GroupId> groups = new HashSet<>();
  private final NodeId self;
  private final Consumer<Boolean> any;
  private boolean rehearsed;

  /** {@code any} is told whether there is a protected group. */
  ProtectedGroups(NodeId self, Consumer<Boolean> any) {
    this.self = self;
    this.any = any;
  }

  @Override
  public void accept(GroupView group) {
    if (group.state() == GroupView.State.GONE
        || group.version().spec().goal().protection() == Protection.NONE) {
      groups.remove(group.version().id());
    } else {
      groups.add(group.version().id());
      group
          .plan()
          .filter(plan -> !rehearsed && plan.routers().contains(self))
          .filter(plan -> !plan.version().spec().selector().multicast().isEmpty())
          .ifPresent(this::rehearse);
    }
    any.accept(!groups.isEmpty());
  }

  private void rehearse(Plan plan) {
    rehearsed = true;
    Background.thread("copse-rehearsal").execute(new FailoverRehearsal(self, plan)::run);
  }
}
