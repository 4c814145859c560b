package copse.cli.group;

import copse.cli.client.AgentClient;
import copse.cli.client.ApiValues;
import copse.cli.output.Json;
import copse.proto.admin.v1.DeleteGroupRequest;
import java.util.List;
import picocli.CommandLine.Command;

/** {@code copse group delete}. */
@Command(name = "delete", description = "End a group, and release what it holds on every router.")
public final class DeleteCommand extends NamedGroupCommand {

  @Override
  protected void run(AgentClient client) {
    DeleteGroupRequest request = DeleteGroupRequest.newBuilder().setName(name).setVia(via).build();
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
