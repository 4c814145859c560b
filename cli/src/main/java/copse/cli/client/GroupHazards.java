package copse.cli.client;

import copse.cli.output.Failure;
import copse.proto.admin.v1.GroupState;
import copse.proto.admin.v1.VerifyGroupRequest;
import copse.proto.admin.v1.VerifyGroupResponse;
import java.util.List;

/** What in the set-up of a group's routers harms it, though it is up. */
public final class GroupHazards {
  private GroupHazards() {}

  /**
   * Each begins with its router's name, and is worded as "cause; remedy". Only probes find what a
   * firewall or NAT does, so they are sent if a router says that they are due.
   */
  public static List<String> current(String group, GroupState state, AgentClient client) {
    VerifyGroupResponse known = ask(group, state, true, client);
    if (!known.getProbesDue()) {
      return problems(known);
    }
    ask(group, state, false, client);
    return known(group, state, client);
  }

  /** The same without sending a packet. */
  public static List<String> known(String group, GroupState state, AgentClient client) {
    return problems(ask(group, state, true, client));
  }

  /** The same after fresh probes. */
  public static List<String> probed(String group, GroupState state, AgentClient client) {
    return problems(ask(group, state, false, client));
  }

  private static VerifyGroupResponse ask(
      String group, GroupState state, boolean quick, AgentClient client) {
    if (state != GroupState.GROUP_STATE_UP) {
      return VerifyGroupResponse.getDefaultInstance();
    }
    VerifyGroupRequest request =
        VerifyGroupRequest.newBuilder().setName(group).setQuick(quick).build();
    try {
      return client.call(agent -> agent.verifyGroup(request));
    } catch (Failure changedMeanwhile) {
      return VerifyGroupResponse.getDefaultInstance();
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
