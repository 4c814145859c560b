package copse.routing.source;

import copse.core.value.Address;
import copse.routing.table.LinkStateDatabase;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** A kind of routing daemon: how to find one and connect to it. */
public interface RoutingDaemon {
  /** The value of {@code routing.source} that selects it. */
  String name();

  /**
   * Picks this daemon's socket from those that listen in this network namespace. Only a directory
   * that ordinary users cannot write to counts, or any of them could pose as the daemon.
   */
  Optional<Path> find(List<Path> listening);

  /** Connects on behalf of the router whose loopback address is {@code self}. */
  RouteSource connect(Path socket, Address self, BgpDistance bgp) throws IOException;

  /**
   * Whether the socket that {@link #find} gave is taken even where the kernel has static routes
   * with distances. A daemon that runs no IGP may be there for something else.
   */
  boolean outranksStaticRoutes(Path socket);

  /** Connects to its BFD, given the same socket. */
  BfdSessions connectToBfd(Path socket) throws IOException;

  /** Reads its link-state database, given the same socket. It is empty if the daemon has none. */
  default LinkStateDatabase capture(Path socket) throws IOException {
    return new LinkStateDatabase();
  }
}
