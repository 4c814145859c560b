package copse.routing.table;

import copse.core.value.Address;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * An immutable snapshot of the host routes (/32 and /128) whose distance is known. There may be
 * 100,000, so what takes a pass over them is worked out once, by the thread that read them.
 */
public final class Routes {
  public static final Routes NONE = new Routes(Map.of());

  private final Map<Address, HostRoute> hosts;
  private final SortedSet<NextHop> towardV4 = new TreeSet<>();
  private final SortedSet<NextHop> towardV6 = new TreeSet<>();
  private final Vicinity vicinity;
  private final int hash;

  public Routes(Map<Address, HostRoute> hosts) {
    this(hosts, Vicinity.NONE);
  }

  public Routes(Map<Address, HostRoute> hosts, Vicinity vicinity) {
    this.vicinity = vicinity;
    this.hosts = Collections.unmodifiableMap(new HashMap<>(hosts));
    hosts.forEach((host, route) -> (host.isV4() ? towardV4 : towardV6).addAll(route.nextHops()));
    hash = hosts.hashCode();
  }

  public Map<Address, HostRoute> hosts() {
    return hosts;
  }

  public Vicinity vicinity() {
    return vicinity;
  }

  public Optional<HostRoute> to(Address address) {
    return Optional.ofNullable(hosts.get(address));
  }

  /** Every next hop in use: the places where adjacent routers are. */
  public SortedSet<NextHop> nextHops() {
    SortedSet<NextHop> all = new TreeSet<>(towardV4);
    all.addAll(towardV6);
    return all;
  }

  /**
   * The next hops toward hosts of the same family as this address, in a set of the caller's own.
   */
  public SortedSet<NextHop> nextHopsInFamilyOf(Address address) {
    return new TreeSet<>(address.isV4() ? towardV4 : towardV6);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return this == other
        || (other instanceof Routes routes
            && hash == routes.hash
            && vicinity.equals(routes.vicinity)
            && hosts.equals(routes.hosts));
  }

  @Override
  public int hashCode() {
    return hash;
  }

  @Override
  public String toString() {
    return hosts.toString();
  }
}
