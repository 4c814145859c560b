package copse.cli.node;

import copse.cli.client.AgentClient;
import copse.cli.client.AgentCommand;
import copse.cli.client.ApiValues;
import copse.cli.output.Json;
import copse.cli.output.TextTable;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.ListRoutesRequest;
import copse.proto.admin.v1.ListRoutesResponse;
import copse.proto.admin.v1.RouteEntry;
import copse.proto.admin.v1.Router;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;

/** {@code copse routes}. */
@Command(name = "routes", description = "List the distances and next hops that the agent uses.")
public final class RoutesCommand extends AgentCommand {
  @Override
  protected void run(AgentClient client) {
    List<RouteEntry> routes = client.call(RoutesCommand::allPages);
    if (json) {
      out().println(Json.write(routes.stream().map(RoutesCommand::json).toList()));
    } else if (routes.isEmpty()) {
      note("No host routes. 'copse node' shows the routing source, and 'copse doctor' checks it.");
    } else {
      TextTable table = new TextTable("ROUTER", "ADDRESS", "DISTANCE", "NEXT HOPS").alignRight(2);
      for (RouteEntry route : routes) {
        Router to = route.getDestination();
        List<String> hops = new ArrayList<>(ApiValues.names(route.getNextHopsList()));
        route.getUnknownNextHopsList().forEach(hop -> hops.add(hop + " (no agent)"));
        table.row(
            to.getName().equals(to.getAddress()) ? TextTable.NONE : to.getName(),
            to.getAddress(),
            route.getDistance(),
            String.join(", ", hops));
      }
      table.print(out());
    }
  }

  private static List<RouteEntry> allPages(AdminServiceBlockingStub agent) {
    List<RouteEntry> routes = new ArrayList<>();
    String token = "";
    do {
      ListRoutesResponse page =
          agent.listRoutes(ListRoutesRequest.newBuilder().setPageToken(token).build());
      routes.addAll(page.getRoutesList());
      token = page.getNextPageToken();
    } while (!token.isEmpty());
    return routes;
  }

  private static Json json(RouteEntry route) {
    return new Json()
        .put("name", route.getDestination().getName())
        .put("address", route.getDestination().getAddress())
        .put("distance", route.getDistance())
        .put("next_hops", ApiValues.names(route.getNextHopsList()))
        .put("unknown_next_hops", route.getUnknownNextHopsList());
  }
}
