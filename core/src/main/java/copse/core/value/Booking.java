package copse.core.value;

import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;

/** What a group wants of one router's links: its demand, and the rates by neighbour. */
public record Booking(Demand demand, SortedMap<NodeId, Duplex> rates) {
  public Set<NodeId> neighbours() {
    return rates.keySet();
  }

  public Duplex toward(NodeId neighbour) {
    return rates.getOrDefault(neighbour, Duplex.ZERO);
  }

  public Booking displacing(Optional<Priority> victims) {
    return new Booking(demand.displacing(victims), rates);
  }
}
