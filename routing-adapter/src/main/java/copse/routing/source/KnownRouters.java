package copse.routing.source;

import copse.core.value.Address;
import java.util.Map;
import java.util.Set;

/**
 * What agents have told each other, and routing does not show.
 *
 * @param addresses their ids, which are all that is worth looking up in a full BGP table
 * @param loopbackCosts what each adds to the metric of its own loopback
 */
public record KnownRouters(Set<Address> addresses, Map<Address, Long> loopbackCosts) {
  public static final KnownRouters NONE = new KnownRouters(Set.of(), Map.of());
}
