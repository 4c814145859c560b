package copse.lab.routing;

import copse.lab.layout.Layout;
import copse.lab.layout.Router;
import copse.lab.runtime.Daemon;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** One way to route a lab. Implementations only describe; they change nothing. */
public interface Igp {
  static Igp of(Layout layout) {
    return switch (layout.options().routing()) {
      case STATIC -> new StaticRoutes(layout);
      case FRR_OSPF -> new Frr(layout, Frr.Protocol.OSPF);
      case FRR_ISIS -> new Frr(layout, Frr.Protocol.ISIS);
      case BIRD -> new Bird(layout);
    };
  }

  /** The highest link cost that it can express. */
  long highestCost();

  /** What {@code ip route} calls the protocol of its routes. */
  String kernelProtocol();

  /** The value of the {@code routing} key in the agent's config. */
  String agentSource(Router router);

  /** Config files, by their paths within the router's directory. */
  default Map<String, String> files(Router router) {
    return Map.of();
  }

  /** Shell commands to run among the router's own programs and users, before any daemon starts. */
  default List<String> preparation(Router router) {
    return List.of();
  }

  /** The routing daemons, in the order in which they start. */
  default List<Daemon> daemons(Router router) {
    return List.of();
  }

  /** Throws, and says what to do, if this machine cannot run the daemons. */
  default void checkInstalled() throws IOException {}

  /** The {@code ip} commands that follow a change of paths. A daemon needs none. */
  default List<String> reroute(Router router, ShortestPaths before, ShortestPaths after) {
    return List.of();
  }
}
