package copse.cli.node;

import copse.cli.client.AgentClient;
import copse.cli.client.AgentCommand;
import copse.cli.client.ApiValues;
import copse.cli.output.Failure;
import copse.cli.output.Json;
import copse.cli.output.Text;
import copse.proto.admin.v1.DrainNodeRequest;
import copse.proto.admin.v1.UndrainNodeRequest;
import java.util.List;
import picocli.CommandLine.Command;

/** The commands that close a router to transit, and open it. */
public final class NodeDrainCommand {
  private static final int GROUPS_SHOWN = 20;

  private NodeDrainCommand() {}

  /** {@code copse node drain}. */
  @Command(
      name = "drain",
      description = "Move the groups that only pass through off this router, and take no new ones.")
  public static final class Drain extends AgentCommand {
    @Override
    protected void run(AgentClient client) {
      List<String> remaining =
          client
              .call(agent -> agent.drainNode(DrainNodeRequest.getDefaultInstance()))
              .getRemainingGroupsList();
      if (json) {
        out().println(new Json().put("drained", true).put("remaining_groups", remaining));
      } else if (remaining.isEmpty()) {
        out().println("The router is drained; no group passes through it.");
      }
      if (!remaining.isEmpty()) {
        throw new Failure(
            "the router takes no new transit, but "
                + Text.count(remaining.size(), "group")
                + " could not be moved off it: "
                + ApiValues.some(remaining, GROUPS_SHOWN)
                + "\n'copse group show NAME' says why.");
      }
    }
  }

  /** {@code copse node undrain}. */
  @Command(name = "undrain", description = "Let groups pass through this router again.")
  public static final class Undrain extends AgentCommand {
    @Override
    protected void run(AgentClient client) {
      client.call(agent -> agent.undrainNode(UndrainNodeRequest.getDefaultInstance()));
      out()
          .println(
              json
                  ? new Json().put("drained", false)
                  : "The router is open. 'copse group reoptimize NAME' lets a group move back.");
    }
  }
}
