package copse.routing.source;

import copse.core.value.Address;
import copse.core.value.Distance;
import copse.routing.table.HostRoute;
import copse.routing.table.NextHop;
import copse.routing.table.Routes;
import copse.routing.table.Vicinity;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.BinaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What the neighbours of a distance-vector protocol offer, the routes that lost included. The best
 * offers for a host are its route, and a neighbour's best offer of all is the cost of its link.
 */
public final class Offers {
  private record Offer(Address host, long metric, NextHop via) {}

  private final Set<Offer> offers = new HashSet<>();
  private final Map<Address, Long> own = new HashMap<>();

  public void add(Address host, long metric, NextHop via) {
    offers.add(new Offer(host, metric, via));
  }

  /** Notes an address that this router advertises itself. */
  public void addOwn(Address host, long metric) {
    own.merge(host, metric, Math::min);
  }

  public Reading babelReading(Address self, KnownRouters known) {
    Routes routes = routes(self, known);
    boolean advertised = own.containsKey(self);
    Vicinity vicinity =
        routes
            .vicinity()
            .with(advertised ? OptionalLong.of(own.getOrDefault(self, 0L)) : OptionalLong.empty());
    return new Reading(
        new Routes(routes.hosts(), vicinity),
        advertised ? Optional.empty() : Reading.unadvertised("Babel", self),
        advertised,
        true);
  }

  Routes routes(Address self, KnownRouters known) {
    Map<Address, HostRoute> hosts = new HashMap<>();
    Map<NextHop, Distance> links = new HashMap<>();
    for (Offer offer : offers) {
      if (!offer.host.equals(self) && !own.containsKey(offer.host)) {
        Distance distance =
            new Distance(
                Math.max(1, offer.metric - known.loopbackCosts().getOrDefault(offer.host, 0L)));
        hosts.merge(offer.host, new HostRoute(distance, List.of(offer.via)), HostRoute::better);
        if (offer.host.isV4() == self.isV4()) {
          links.merge(offer.via, distance, BinaryOperator.minBy(Comparator.naturalOrder()));
        }
      }
    }
    return new Routes(hosts, Vicinity.of(links, Optional.empty()));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Offers theirs && offers.equals(theirs.offers) && own.equals(theirs.own);
  }

  @Override
  public int hashCode() {
    return offers.hashCode();
  }
}
