package copse.routing.table;

import copse.core.value.Address;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;

/** An immutable snapshot of the host routes (/32 and /128) whose distance is known. */
public record Routes(Map<Address, HostRoute> hosts) {
  public static final Routes NONE = new Routes(Map.of());

  public Routes {
    hosts = Collections.unmodifiableMap(new HashMap<>(hosts));
  }

  public Optional<HostRoute> to(Address address) {
    return Optional.ofNullable(hosts.get(address));
  }

  /** Every next hop in use: the places where adjacent routers are. */
  public SortedSet<NextHop> nextHops() {
    SortedSet<NextHop> all = new TreeSet<>();
    hosts.values().forEach(route -> all.addAll(route.nextHops()));
    return all;
  }
}
