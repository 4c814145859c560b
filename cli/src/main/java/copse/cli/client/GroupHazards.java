package copse.cli.client;

import copse.cli.output.Failure;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupState;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.VerifyGroupRequest;
import copse.proto.admin.v1.VerifyGroupResponse;
import java.util.List;

/**
 * What in the set-up of a group's routers harms it. Each hazard begins with its router's name, and
 * is worded as "cause; remedy".
 */
public final class GroupHazards {
  private GroupHazards() {}

  /** What the routers know without sending a packet. */
  public static List<String> known(Group group, AgentClient client) {
    return stands(group.getState(), group.hasStructure())
        ? ask(group.getName(), group.getVia().getAddress(), true, client)
        : List.of();
  }

  /** The same, for a group that was listed. */
  public static List<String> known(GroupSummary group, AgentClient client) {
    return stands(group) ? ask(group.getName(), "", true, client) : List.of();
  }

  /** The same after fresh probes. */
  public static List<String> probed(GroupSummary group, AgentClient client) {
    return stands(group) ? ask(group.getName(), "", false, client) : List.of();
  }

  private static boolean stands(GroupSummary group) {
    return stands(group.getState(), group.getLinkCount() > 0);
  }

  private static boolean stands(GroupState state, boolean hasStructure) {
    return state == GroupState.GROUP_STATE_UP
        || (state == GroupState.GROUP_STATE_DEGRADED && hasStructure);
  }

  private static List<String> ask(String group, String via, boolean quick, AgentClient client) {
    VerifyGroupRequest request =
        VerifyGroupRequest.newBuilder().setName(group).setVia(via).setQuick(quick).build();
    try {
      return problems(client.call(agent -> agent.verifyGroup(request)));
    } catch (Failure | IllegalArgumentException changedMeanwhile) {
      return List.of();
    }
  }

  private static List<String> problems(VerifyGroupResponse response) {
    return response.getChecksList().stream()
        .flatMap(
            check ->
                check.getProblemsList().stream()
                    .map(problem -> check.getRouter().getName() + ": " + problem))
        .toList();
  }
}
