package copse.lab;

import copse.lab.layout.Cable;
import copse.lab.layout.CableEnd;
import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import copse.lab.routing.ShortestPaths;
import copse.lab.routing.ShortestPaths.Way;
import copse.lab.runtime.LabDaemon;
import copse.lab.runtime.Patience;
import copse.proto.admin.v1.LinkStatus;
import copse.proto.admin.v1.ListLinksRequest;
import copse.proto.admin.v1.ListRoutesRequest;
import copse.proto.admin.v1.ListRoutesResponse;
import copse.proto.admin.v1.RouteEntry;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Compares what the running agents know with what they should: sessions, distances and names. */
final class Readiness {
  private final Layout layout;
  private final Agents agents;
  private final ShortestPaths paths;
  private final Set<Cable> sessions = new HashSet<>();
  private final ShortestPaths overSessions;

  private Readiness(Layout layout, Agents agents, ShortestPaths paths, List<LabRouter> running) {
    this.layout = layout;
    this.agents = agents;
    this.paths = paths;
    for (Cable cable : layout.cables()) {
      CableEnd port = layout.port(cable);
      if (paths.has(port)
          && running.contains(port.router())
          && running.contains(port.neighbour())) {
        sessions.add(cable);
      }
    }
    overSessions = new ShortestPaths(layout, sessions::contains);
  }

  static void await(
      Layout layout, ShortestPaths paths, List<LabRouter> running, Daemons daemons, Duration limit)
      throws IOException {
    try (Agents agents = new Agents(layout)) {
      Readiness readiness = new Readiness(layout, agents, paths, running);
      Crew.each(
          running,
          router ->
              Patience.await(
                  limit,
                  () -> {
                    daemons.require(router, LabDaemon.AGENT);
                    return readiness
                        .missing(router)
                        .map(lack -> router.name() + "'s agent " + lack);
                  }));
    }
  }

  private Optional<String> missing(LabRouter router) {
    try {
      return missingSession(router).or(() -> missingRoute(router));
    } catch (StatusRuntimeException failed) {
      return Optional.of("does not answer: " + failed.getMessage());
    }
  }

  private Optional<String> missingSession(LabRouter router) {
    Set<String> connected =
        agents.at(router).listLinks(ListLinksRequest.getDefaultInstance()).getLinksList().stream()
            .filter(link -> link.getConnected() && link.getSymmetric())
            .map(LinkStatus::getInterface)
            .collect(Collectors.toSet());
    return layout.ports(router).stream()
        .filter(port -> sessions.contains(port.cable()) && !connected.contains(port.name()))
        .map(port -> "has no working link to " + port.neighbour().name())
        .findFirst();
  }

  private Optional<String> missingRoute(LabRouter router) {
    Map<String, RouteEntry> routes = routes(router);
    for (LabRouter to : layout.routers()) {
      Optional<Way> way = overSessions.way(router, to).flatMap(any -> paths.way(router, to));
      RouteEntry entry = routes.getOrDefault(to.name(), RouteEntry.getDefaultInstance());
      if (way.isPresent() && !agree(way.get(), entry)) {
        return Optional.of("does not know " + to.name() + " at distance " + way.get().distance());
      }
    }
    return Optional.empty();
  }

  private static boolean agree(Way way, RouteEntry entry) {
    return entry.getDistance() == way.distance()
        && entry.getNextHopsCount() + entry.getUnknownNextHopsCount() == way.ports().size();
  }

  /** An agent's routes, by the name under which it knows their destinations. */
  private Map<String, RouteEntry> routes(LabRouter router) {
    Map<String, RouteEntry> routes = new HashMap<>();
    String token = "";
    do {
      ListRoutesResponse page =
          agents.at(router).listRoutes(ListRoutesRequest.newBuilder().setPageToken(token).build());
      for (RouteEntry entry : page.getRoutesList()) {
        routes.put(entry.getDestination().getName(), entry);
      }
      token = page.getNextPageToken();
    } while (!token.isEmpty());
    return routes;
  }
}
