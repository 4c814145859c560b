package copse.routing;

import copse.routing.source.KnownRouters;
import copse.routing.source.Reading;
import copse.routing.source.RouteSource;
import copse.routing.table.LinkStateDatabase;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/**
 * One look at a routing source, for diagnosis.
 *
 * @param sockets the control sockets that were read
 */
public record Survey(String source, List<Path> sockets, Reading reading) {
  /** Connects as a watcher would, reads once and disconnects. */
  public static Survey take(RoutingSettings settings) throws IOException {
    try (RouteSource source = new Sources(settings).connect()) {
      Reading reading = source.read(KnownRouters.NONE);
      return new Survey(source.name(), source.sockets(), reading);
    }
  }

  /** Reads the routing daemon's link-state database. */
  public static LinkStateDatabase capture(RoutingSettings settings) throws IOException {
    return new Sources(settings).capture();
  }
}
