package copse.cli.group;

import copse.cli.client.AgentClient;
import copse.cli.client.AgentCommand;
import copse.cli.client.ApiValues;
import copse.cli.output.Json;
import copse.proto.admin.v1.DeleteGroupRequest;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code copse group delete}. */
@Command(name = "delete", description = "End a group, and release what it holds on every router.")
@SuppressWarnings("NullAway.Init")
public final class DeleteCommand extends AgentCommand {
  @Parameters(paramLabel = "NAME", description = "The group's name.")
  String name;

  @Override
  protected void run(AgentClient client) {
    DeleteGroupRequest request = DeleteGroupRequest.newBuilder().setName(name).build();
    List<String> unconfirmed =
        ApiValues.names(client.call(agent -> agent.deleteGroup(request)).getUnconfirmedList());
    out()
        .println(
            json
                ? new Json().put("name", name).put("state", "GONE").put("unconfirmed", unconfirmed)
                : "Deleted group " + name + ".");
    if (!unconfirmed.isEmpty()) {
      note(
          "No answer from "
              + String.join(", ", unconfirmed)
              + "; the group is released there once the agent is back in touch.");
    }
  }
}
