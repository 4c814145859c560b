package copse.core.ledger;

import copse.core.value.Bandwidth;
import copse.core.value.Demand;
import copse.core.value.GroupId;
import java.util.Collections;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** The committed reservations on one link. */
final class Account {
  private final SortedMap<GroupId, Demand> demands = new TreeMap<>();
  private Bandwidth reserved = Bandwidth.ZERO;

  void add(Demand demand) {
    demands.put(demand.group(), demand);
    reserved = reserved.plus(demand.bandwidth());
  }

  void remove(GroupId group) {
    reserved = reserved.minus(heldBy(group));
    demands.remove(group);
  }

  Bandwidth reserved() {
    return reserved;
  }

  Bandwidth heldBy(GroupId group) {
    Demand demand = demands.get(group);
    return demand == null ? Bandwidth.ZERO : demand.bandwidth();
  }

  Set<GroupId> groups() {
    return Collections.unmodifiableSet(demands.keySet());
  }

  /** Any group but the given one. An exclusive group is alone, so one tells about all. */
  Optional<Demand> anyOtherThan(GroupId group) {
    return demands.values().stream().filter(other -> !other.group().equals(group)).findFirst();
  }
}
