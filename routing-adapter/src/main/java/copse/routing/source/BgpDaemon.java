package copse.routing.source;

import copse.core.value.Address;
import copse.routing.table.NextHop;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * The questions that a daemon answers about its external BGP. All but one are cheap beside a full
 * table.
 */
public interface BgpDaemon {
  /** A set of AS numbers, or one of them, which may be written with a dot. */
  Pattern HOP = Pattern.compile("[{\\[][^}\\]]*|\\d[\\d.]*");

  /**
   * The state of the table.
   *
   * @param version differs whenever a route may have changed
   */
  record Summary(long routes, String version) {}

  /**
   * A usable route from an adjacent external peer.
   *
   * @param asPath its {@link #hops}
   * @param cost its MED or AIGP, whichever is the distance
   * @param best whether the daemon has chosen it
   */
  record PeerRoute(
      NextHop via, List<String> asPath, OptionalLong cost, Preference preference, boolean best) {}

  /**
   * What a daemon weighs before any distance, in that order. What it lacks is 0 or false.
   *
   * @param administrative BIRD's preference
   * @param suppressed whether BIRD has ruled it out for another route from the same AS
   * @param stale whether it is kept only by long-lived graceful restart
   * @param weight FRR's weight
   */
  record Preference(
      long administrative, boolean suppressed, boolean stale, long weight, long local) {
    static final Comparator<Preference> WORST_FIRST =
        Comparator.comparingLong(Preference::administrative)
            .thenComparing(Preference::suppressed, Comparator.reverseOrder())
            .thenComparing(Preference::stale, Comparator.reverseOrder())
            .thenComparingLong(Preference::weight)
            .thenComparingLong(Preference::local);
  }

  /**
   * The AS numbers of a printed path, with repeats. The members of a confederation, which stand in
   * parentheses, count like any others, and a set counts as one.
   */
  static List<String> hops(String asPath) {
    return HOP.matcher(asPath).results().map(MatchResult::group).toList();
  }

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
