package copse.bench.simulated;

import copse.simulator.compare.Planner;
import copse.simulator.plan.RoutingTables;
import copse.topology.ListedLink;
import copse.topology.Position;
import copse.topology.Router;
import copse.topology.Topology;
import copse.topology.Weight;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;

/** Makes a network of any size from one whose nodes have coordinates and links a {@code dist}. */
final class Resizing {
  static final Weight KILOMETRES = new Weight("dist");

  private static final double EARTH_RADIUS_KM = 6371;

  private Resizing() {}

  /** The routers nearest to the best-connected one, or all of them with access routers added. */
  static Topology to(int size, Topology real) {
    return size < real.routers().size() ? region(size, real) : grown(size, real);
  }

  private static Topology region(int size, Topology real) {
    RoutingTables tables = new Planner(real, KILOMETRES).tables();
    Router hub =
        Collections.max(
            real.routers(), Comparator.comparing(r -> tables.graph().arcs(r.index()).size()));
    Map<Router, Router> kept = new LinkedHashMap<>();
    real.routers().stream()
        .sorted(Comparator.comparing(r -> tables.distance(r.index(), hub.index()).orElseThrow()))
        .limit(size)
        .sorted(Comparator.comparing(Router::index))
        .forEachOrdered(r -> kept.put(r, new Router(kept.size(), r.id(), r.label(), r.position())));
    List<ListedLink> listedLinks = new ArrayList<>();
    for (ListedLink listed : real.listedLinks()) {
      Router a = kept.get(listed.a());
      Router b = kept.get(listed.b());
      if (a != null && b != null) {
        listedLinks.add(
            new ListedLink(a, b, listed.line(), listed.attributes(), listed.direction()));
      }
    }
    return new Topology(real.name(), List.copyOf(kept.values()), listedLinks, List.of(), List.of());
  }

  /** Each new router lies near one end of a random real link, and is attached to both ends. */
  private static Topology grown(int size, Topology real) {
    Random random = new Random(1);
    List<Router> routers = new ArrayList<>(real.routers());
    List<ListedLink> listedLinks = new ArrayList<>(real.listedLinks());
    while (routers.size() < size) {
      ListedLink uplink = real.listedLinks().get(random.nextInt(real.listedLinks().size()));
      Position near = (random.nextBoolean() ? uplink.a() : uplink.b()).position().orElseThrow();
      Position at =
          new Position(near.x() + random.nextDouble(-1, 1), near.y() + random.nextDouble(-1, 1));
      Router added = new Router(routers.size(), "access-" + routers.size(), "", Optional.of(at));
      routers.add(added);
      for (Router end : List.of(uplink.a(), uplink.b())) {
        double length = kilometres(at, end.position().orElseThrow());
        listedLinks.add(
            new ListedLink(end, added, 0, Map.of(KILOMETRES.name(), Double.toString(length))));
      }
    }
    return new Topology(real.name(), routers, listedLinks, List.of(), List.of());
  }

  /** The great-circle distance. */
  static double kilometres(Position a, Position b) {
    double north = Math.sin(Math.toRadians(b.y() - a.y()) / 2);
    double east = Math.sin(Math.toRadians(b.x() - a.x()) / 2);
    double squeeze = Math.cos(Math.toRadians(a.y())) * Math.cos(Math.toRadians(b.y()));
    return 2 * EARTH_RADIUS_KM * Math.asin(Math.sqrt(north * north + squeeze * east * east));
  }
}
