package copse.cli.client;

import copse.cli.output.Failure;
import copse.proto.admin.v1.GroupState;
import copse.proto.admin.v1.VerifyGroupRequest;
import java.util.List;

/** What in the set-up of a group's routers harms it, though it is up. */
public final class GroupHazards {
  private GroupHazards() {}

  /** Each begins with its router's name, and is worded as "cause; remedy". */
  public static List<String> of(String group, GroupState state, AgentClient client) {
    if (state != GroupState.GROUP_STATE_UP) {
      return List.of();
    }
    VerifyGroupRequest request =
        VerifyGroupRequest.newBuilder().setName(group).setQuick(true).build();
    try {
      return client.call(agent -> agent.verifyGroup(request)).getChecksList().stream()
          .flatMap(
              check ->
                  check.getProblemsList().stream()
                      .map(problem -> check.getRouter().getName() + ": " + problem))
          .toList();
    } catch (Failure changedMeanwhile) {
      return List.of();
    }
  }
}
