package copse.core.value;

import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What a group wants of one router's links: its demand, and the rates by neighbour.
 *
 * @param standby the neighbours whose links are standby links. Those neither displace nor are
 *     displaced.
 */
public record Booking(Demand demand, SortedMap<NodeId, Duplex> rates, Set<NodeId> standby) {
  public Booking(Demand demand, SortedMap<NodeId, Duplex> rates) {
    this(demand, rates, Set.of());
  }

  public Set<NodeId> neighbours() {
    return rates.keySet();
  }

  public Duplex toward(NodeId neighbour) {
    return rates.getOrDefault(neighbour, Duplex.ZERO);
  }

  public Booking displacing(Optional<Priority> victims) {
    return new Booking(demand.displacing(victims), rates, standby);
  }

  public Booking during(Term term, long scenario) {
    return new Booking(demand.during(term, scenario), rates, standby);
  }

  /** The part that must fit without displacing anyone. */
  public Booking standbyPart() {
    SortedMap<NodeId, Duplex> part = new TreeMap<>(rates);
    part.keySet().retainAll(standby);
    return new Booking(demand.displacing(Optional.empty()), part, standby);
  }
}
