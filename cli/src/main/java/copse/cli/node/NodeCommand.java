package copse.cli.node;

import copse.cli.client.AgentClient;
import copse.cli.client.AgentCommand;
import copse.cli.client.Fields;
import copse.cli.output.Json;
import copse.cli.output.Table;
import copse.proto.admin.v1.GetNodeRequest;
import copse.proto.admin.v1.Node;
import picocli.CommandLine.Command;

/** {@code copse node}. */
@Command(name = "node", description = "Show the agent and its health.")
public final class NodeCommand extends AgentCommand {
  @Override
  protected void run(AgentClient client) {
    Node node = client.call(agent -> agent.getNode(GetNodeRequest.getDefaultInstance())).getNode();
    out().print(json ? json(node) + "\n" : table(node));
  }

  private static Table table(Node node) {
    Table table =
        new Table()
            .row("Name", node.getRouter().getName())
            .row("Address", node.getRouter().getAddress())
            .row("Version", node.getVersion())
            .row("Started", Fields.when(Fields.instant(node.getStartTime())))
            .row(
                "Routing",
                node.getRoutingSource()
                    + Fields.optional(node.getRoutesReadTime())
                        .map(read -> ", read " + Fields.relative(read))
                        .orElse(", not read yet"))
            .row(
                "Certificate",
                Fields.optional(node.getCertificateExpireTime())
                    .map(end -> "valid until " + Fields.when(end))
                    .orElse("none: the agent runs insecure"))
            .row(
                "Neighbours",
                node.getConnectedNeighbourCount()
                    + " of "
                    + node.getNeighbourCount()
                    + " connected")
            .row("Groups", node.getGroupCount());
    node.getProblemsList().forEach(problem -> table.row("Problem", problem));
    return table;
  }

  private static Json json(Node node) {
    return new Json()
        .put("name", node.getRouter().getName())
        .put("address", node.getRouter().getAddress())
        .put("version", node.getVersion())
        .put("started", Fields.instant(node.getStartTime()))
        .put("routing_source", node.getRoutingSource())
        .put("routes_read", Fields.optional(node.getRoutesReadTime()))
        .put("certificate_expires", Fields.optional(node.getCertificateExpireTime()))
        .put("neighbours", node.getNeighbourCount())
        .put("connected_neighbours", node.getConnectedNeighbourCount())
        .put("groups", node.getGroupCount())
        .put("problems", node.getProblemsList());
  }
}
