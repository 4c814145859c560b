package copse.core.search.path;

import copse.core.network.LocalView;
import copse.core.network.Route;
import copse.core.value.Distance;
import copse.core.value.NodeId;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The routers whose distances a path should note as it passes, where they are within reach. */
public record Lookout(List<NodeId> landmarks, Distance reach) {
  public static final Lookout NONE = new Lookout(List.of(), Distance.ZERO);

  /** This router's routes to the landmarks within reach. */
  Map<NodeId, Route> routes(LocalView view) {
    Map<NodeId, Route> routes = new LinkedHashMap<>();
    for (NodeId landmark : landmarks) {
      if (!landmark.equals(view.self())) {
        view.table()
            .route(landmark)
            .filter(route -> route.distance().compareTo(reach) <= 0)
            .ifPresent(route -> routes.put(landmark, route));
      }
    }
    return routes;
  }
}
