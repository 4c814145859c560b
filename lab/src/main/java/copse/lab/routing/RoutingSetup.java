package copse.lab.routing;

import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import copse.lab.runtime.LabDaemon;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** One way to route a lab. Implementations only describe; they change nothing. */
public interface RoutingSetup {
  static RoutingSetup of(Layout layout) {
    return switch (layout.options().routing()) {
      case STATIC -> new StaticRoutes(layout);
      case FRR_OSPF -> new FrrSetup(layout, FrrSetup.Protocol.OSPF);
      case FRR_ISIS -> new FrrSetup(layout, FrrSetup.Protocol.ISIS);
      case FRR_BGP -> new FrrSetup(layout, FrrSetup.Protocol.BGP);
      case BIRD -> new BirdSetup(layout, false);
      case BIRD_BABEL -> new BirdSetup(layout, true);
    };
  }

  /** The highest link cost that it can express. */
  long highestCost();

  /** What {@code ip route} calls the protocol of its routes. */
  String kernelProtocol();

  /** Whether the kernel gets all equal-cost next hops, and not just one. */
  default boolean isMultipath() {
    return true;
  }

  /** The value of the {@code routing} key in the agent's config. */
  Map<String, String> agentSource(LabRouter router);

  /** Config files, by their paths within the router's directory. */
  default Map<String, String> files(LabRouter router) {
    return Map.of();
  }

  /** Shell commands to run among the router's own programs and users, before any daemon starts. */
  default List<String> preparation(LabRouter router) {
    return List.of();
  }

  /** The routing daemons, in the order in which they start. */
  default List<LabDaemon> daemons(LabRouter router) {
    return List.of();
  }

  /** Throws, and says what to do, if this machine cannot run the daemons. */
  default void checkInstalled() throws IOException {}

  /** The {@code ip} commands that follow a change of paths. A daemon needs none. */
  default List<String> reroute(LabRouter router, ShortestPaths before, ShortestPaths after) {
    return List.of();
  }
}
