package copse.core.ledger;

import copse.core.value.Demand;
import copse.core.value.Duplex;
import copse.core.value.GroupId;
import copse.core.value.Invariant;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** The committed reservations on one link. */
final class Account {
  private final SortedMap<GroupId, Entry> entries = new TreeMap<>();
  private Duplex reserved = Duplex.ZERO;

  private record Entry(Demand demand, Duplex rates, boolean standby) {}

  void add(Demand demand, Duplex rates, boolean standby) {
    Invariant.holds(!entries.containsKey(demand.group()), "a group is charged once on a link");
    entries.put(demand.group(), new Entry(demand, rates, standby));
    reserved = reserved.plus(rates);
  }

  void remove(GroupId group) {
    Invariant.holds(entries.containsKey(group), "only what was charged is released");
    reserved = reserved.minus(heldBy(group));
    entries.remove(group);
  }

  Duplex reserved() {
    return reserved;
  }

  Duplex heldBy(GroupId group) {
    Entry entry = entries.get(group);
    return entry == null ? Duplex.ZERO : entry.rates();
  }

  Set<GroupId> groups() {
    return Collections.unmodifiableSet(entries.keySet());
  }

  /** What each group holds that the demand may displace. */
  Map<Demand, Duplex> displaceable(Demand demand) {
    Map<Demand, Duplex> held = new LinkedHashMap<>();
    if (demand.displacing().isPresent()) {
      entries.values().stream()
          .filter(entry -> !entry.standby() && demand.mayDisplace(entry.demand()))
          .forEach(entry -> held.put(entry.demand(), entry.rates()));
    }
    return held;
  }

  /** Any group but the given one. An exclusive group is alone, so one tells about all. */
  Optional<Demand> anyOtherThan(GroupId group) {
    return entries.values().stream()
        .map(Entry::demand)
        .filter(other -> !other.group().equals(group))
        .findFirst();
  }
}
