package copse.cli.node;

import copse.cli.client.AgentClient;
import copse.cli.client.AgentCommand;
import copse.cli.client.ApiValues;
import copse.cli.output.Json;
import copse.cli.output.TextTable;
import copse.proto.admin.v1.GetNodeRequest;
import copse.proto.admin.v1.Node;
import picocli.CommandLine.Command;

/** {@code copse node}. */
@Command(name = "node", description = "Show the agent and its health, or drain the router.")
public final class NodeCommand extends AgentCommand {
  @Override
  protected void run(AgentClient client) {
    Node node = client.call(agent -> agent.getNode(GetNodeRequest.getDefaultInstance())).getNode();
    out().print(json ? json(node) + "\n" : table(node));
  }

  private static TextTable table(Node node) {
    TextTable table =
        new TextTable()
            .row("Name", node.getRouter().getName())
            .row("Address", node.getRouter().getAddress())
            .row("Version", node.getVersion())
            .row("Started", ApiValues.when(ApiValues.instant(node.getStartTime())))
            .row(
                "Routing",
                node.getRoutingSource()
                    + ApiValues.optional(node.getRoutesReadTime())
                        .map(read -> ", read " + ApiValues.relative(read))
                        .orElse(", not read yet"))
            .row(
                "Certificate",
                ApiValues.optional(node.getCertificateExpireTime())
                    .map(end -> "valid until " + ApiValues.when(end))
                    .orElse("none: the agent runs insecure"))
            .row(
                "Neighbours",
                node.getConnectedNeighbourCount()
                    + " of "
                    + node.getNeighbourCount()
                    + " connected")
            .row("Groups", node.getGroupCount());
    ApiValues.optional(node.getNoTransit())
        .ifPresent(why -> table.row("Transit", "none: the router " + why));
    node.getProblemsList().forEach(problem -> table.row("Problem", problem));
    return table;
  }

  private static Json json(Node node) {
    return new Json()
        .put("name", node.getRouter().getName())
        .put("address", node.getRouter().getAddress())
        .put("version", node.getVersion())
        .put("started", ApiValues.instant(node.getStartTime()))
        .put("routing_source", node.getRoutingSource())
        .put("routes_read", ApiValues.optional(node.getRoutesReadTime()))
        .put("certificate_expires", ApiValues.optional(node.getCertificateExpireTime()))
        .put("neighbours", node.getNeighbourCount())
        .put("connected_neighbours", node.getConnectedNeighbourCount())
        .put("groups", node.getGroupCount())
        .put("no_transit", ApiValues.optional(node.getNoTransit()))
        .put("problems", node.getProblemsList());
  }
}
