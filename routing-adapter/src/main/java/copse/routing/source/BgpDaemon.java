package copse.routing.source;

import copse.core.value.Address;
import copse.routing.table.NextHop;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;

/**
 * The questions that a daemon answers about its external BGP. All but one are cheap beside a full
 * table.
 */
public interface BgpDaemon {
  /**
   * The state of the table.
   *
   * @param version differs whenever a route may have changed
   */
  record Summary(long routes, String version) {}

  /**
   * A usable route from an adjacent external peer.
   *
   * @param asPath its AS numbers, with repeats
   * @param cost its MED or AIGP, whichever is the distance
   */
  record PeerRoute(NextHop via, List<String> asPath, OptionalLong cost, long preference) {}

  /** How this router advertises its own loopback. */
  enum Advertisement {
    NONE,
    PLAIN,
    GRACEFUL_SHUTDOWN
  }

  Summary summary() throws IOException;

  /** The adjacent external peers whose sessions are established. */
  Set<NextHop> peers() throws IOException;

  /** Every address with a host route. It walks the table. */
  Set<Address> hosts() throws IOException;

  Map<Address, List<PeerRoute>> routesTo(Set<Address> hosts) throws IOException;

  Advertisement advertisement(Address self) throws IOException;
}
