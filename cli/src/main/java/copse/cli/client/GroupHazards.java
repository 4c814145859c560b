package copse.cli.client;

import copse.cli.output.Failure;
import copse.proto.admin.v1.GroupState;
import copse.proto.admin.v1.VerifyGroupRequest;
import java.util.List;

/** What in the set-up of a group's routers harms it, though it is up. */
public final class GroupHazards {
  private GroupHazards() {}

  /** Each begins with its router's name, and is worded as "cause; remedy". It sends no packet. */
  public static List<String> known(String group, GroupState state, AgentClient client) {
    return ask(group, state, true, client);
  }

  /** The same after fresh probes, which alone find what a firewall or NAT does. */
  public static List<String> probed(String group, GroupState state, AgentClient client) {
    return ask(group, state, false, client);
  }

  private static List<String> ask(
      String group, GroupState state, boolean quick, AgentClient client) {
    if (state != GroupState.GROUP_STATE_UP) {
      return List.of();
    }
    VerifyGroupRequest request =
        VerifyGroupRequest.newBuilder().setName(group).setQuick(quick).build();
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
