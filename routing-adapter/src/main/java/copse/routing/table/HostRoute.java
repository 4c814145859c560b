package copse.routing.table;

import copse.core.value.Distance;
import java.util.List;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * The route to one address, such as another router's loopback.
 *
 * @param distance to the router that has the address, without the loopback's own cost
 * @param nextHops the equal-cost next hops that work: at least one, in ascending order, no repeats
 */
public record HostRoute(Distance distance, List<NextHop> nextHops) {
  public HostRoute {
    nextHops = List.copyOf(new TreeSet<>(nextHops));
    if (nextHops.isEmpty()) {
      throw new IllegalArgumentException("a route needs a next hop");
    }
  }

  /** The lower distance wins, and the next hops of equal ones add up. */
  public HostRoute better(HostRoute other) {
    int order = distance.compareTo(other.distance);
    if (order != 0) {
      return order < 0 ? this : other;
    }
    return new HostRoute(
        distance, Stream.concat(nextHops.stream(), other.nextHops.stream()).toList());
  }
}
