package copse.routing.table;

import copse.core.value.Address;
import copse.core.value.Distance;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;

/**
 * What routing knows of this router and its own links, beyond the routes.
 *
 * @param adjacencies each routing neighbour with the link's cost, whether or not a route uses it.
 *     The cost is zero while it is not known.
 * @param maintenance how the router asks others to go round it, in words that follow "it"
 * @param onward under BGP: the routers just beyond each neighbour that it offers a route to
 * @param loopbackCost what this router adds to the metric of its own loopback, if it advertises it
 */
public record Vicinity(
    Map<NextHop, Distance> adjacencies,
    Optional<String> maintenance,
    Optional<Map<NextHop, Set<Address>>> onward,
    OptionalLong loopbackCost) {
  public static final Vicinity NONE = of(Map.of(), Optional.empty());

  public static Vicinity of(Map<NextHop, Distance> adjacencies, Optional<String> maintenance) {
    return new Vicinity(
        Map.copyOf(adjacencies), maintenance, Optional.empty(), OptionalLong.empty());
  }

  /** Joins what two protocols know. */
  public Vicinity and(Vicinity other) {
    Map<NextHop, Distance> all = new HashMap<>(other.adjacencies);
    all.putAll(adjacencies);
    return new Vicinity(
        Map.copyOf(all), maintenance.or(() -> other.maintenance), onward, loopbackCost);
  }

  public Vicinity with(OptionalLong cost) {
    return new Vicinity(adjacencies, maintenance, onward, cost);
  }

  public Vicinity with(Map<NextHop, Distance> costs) {
    return new Vicinity(Map.copyOf(costs), maintenance, onward, loopbackCost);
  }
}
