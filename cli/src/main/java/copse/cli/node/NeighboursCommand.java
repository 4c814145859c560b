package copse.cli.node;

import copse.cli.client.AgentClient;
import copse.cli.client.AgentCommand;
import copse.cli.client.ApiValues;
import copse.cli.output.Json;
import copse.cli.output.TextTable;
import copse.proto.admin.v1.ListNeighboursRequest;
import copse.proto.admin.v1.NeighbourStatus;
import java.util.List;
import picocli.CommandLine.Command;

/** {@code copse neighbours}. */
@Command(
    name = "neighbours",
    description = "List adjacent routers, and whether their agents answer.")
public final class NeighboursCommand extends AgentCommand {
  @Override
  protected void run(AgentClient client) {
    List<NeighbourStatus> neighbours =
        client
            .call(agent -> agent.listNeighbours(ListNeighboursRequest.getDefaultInstance()))
            .getNeighboursList();
    if (json) {
      out().println(Json.write(neighbours.stream().map(NeighboursCommand::json).toList()));
    } else if (neighbours.isEmpty()) {
      note("No neighbours: no route leads over the agent's interfaces. Try 'copse doctor'.");
    } else {
      TextTable table = new TextTable("NEIGHBOUR", "ADDRESS", "INTERFACE", "VIA", "AGENT");
      for (NeighbourStatus neighbour : neighbours) {
        table.row(
            ApiValues.optional(neighbour.getRouter().getName()).orElse(TextTable.NONE),
            ApiValues.optional(neighbour.getRouter().getAddress()).orElse(TextTable.NONE),
            neighbour.getInterface(),
            neighbour.getVia(),
            session(neighbour));
      }
      table.print(out());
    }
  }

  private static String session(NeighbourStatus neighbour) {
    return neighbour.hasConnectTime()
        ? "connected " + ApiValues.relative(ApiValues.instant(neighbour.getConnectTime()))
        : "not connected" + ApiValues.optional(neighbour.getProblem()).map(": "::concat).orElse("");
  }

  private static Json json(NeighbourStatus neighbour) {
    return new Json()
        .put("name", ApiValues.optional(neighbour.getRouter().getName()))
        .put("address", ApiValues.optional(neighbour.getRouter().getAddress()))
        .put("interface", neighbour.getInterface())
        .put("via", neighbour.getVia())
        .put("connected", neighbour.hasConnectTime())
        .put("connected_since", ApiValues.optional(neighbour.getConnectTime()))
        .put("problem", ApiValues.optional(neighbour.getProblem()));
  }
}
