package copse.allocator;

import copse.allocator.layout.Footprint;
import copse.allocator.layout.KernelNames;
import copse.allocator.layout.Wiring;
import copse.allocator.nftables.Span;
import copse.allocator.site.SiteRoutes;
import copse.core.api.Reservation;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Gives each group its names in the kernel: a class, and a slot for each neighbour. A footprint
 * that is replaced keeps its names until it is released, since packets may still be sent by them.
 */
final class Footprints {
  private final Hops hops;
  private final Wirings wirings;
  private final SiteRoutes routes;
  private final Map<GroupId, Footprint> groups = new HashMap<>();
  private final BitSet classIds = new BitSet();

  Footprints(Hops hops, Wirings wirings, SiteRoutes routes) {
    this.hops = hops;
    this.wirings = wirings;
    this.routes = routes;
  }

  Optional<Footprint> of(GroupId group) {
    return Optional.ofNullable(groups.get(group));
  }

  Collection<Footprint> all() {
    return Collections.unmodifiableCollection(groups.values());
  }

  /** Keeps an earlier agent's classes from being given to other groups. */
  void reserve(Collection<Integer> inherited) {
    inherited.forEach(classIds::set);
  }

  /** Frees the reserved classes that no group has taken, and returns them. */
  List<Integer> freeUnused() {
    BitSet unused = (BitSet) classIds.clone();
    groups.values().forEach(group -> unused.clear(group.classId()));
    classIds.andNot(unused);
    return unused.stream().boxed().toList();
  }

  /** Gives the group a new footprint, in the class that it had if it had one. */
  Footprint place(GroupId group, Reservation reservation, Optional<Integer> classId) {
    Set<NodeId> neighbours = Footprint.neighbours(reservation);
    Footprint footprint =
        new Footprint(
            group,
            classId.orElseGet(this::newClassId),
            reservation,
            hops.acquire(neighbours),
            hops.ports(neighbours),
            wirings.of(reservation, routes.extract()));
    groups.put(group, footprint);
    hops.lastResort(group, Optional.of(footprint));
    return footprint;
  }

  void remove(GroupId group) {
    groups.remove(group);
    hops.lastResort(group, Optional.empty());
  }

  /** Frees the names of a footprint that was replaced or removed. */
  void release(Footprint old) {
    hops.release(old.slots().keySet());
    if (!groups.containsKey(old.group())) {
      classIds.clear(old.classId());
    }
  }

  /** Works out each group's wiring again, and returns the footprints that this has changed. */
  List<Footprint> rewire() {
    wirings.doubt();
    List<Footprint> changed = new ArrayList<>();
    for (Footprint old : groups.values()) {
      Wiring wiring = wirings.of(old.reservation(), routes.extract());
      if (!wiring.equals(old.wiring())) {
        changed.add(old.with(wiring));
      }
    }
    changed.forEach(rewired -> groups.put(rewired.group(), rewired));
    return changed;
  }

  /** What routing leaves of each site that it takes a part of. The hops follow it. */
  Map<Prefix, List<Span>> remnants() {
    Map<Prefix, List<Span>> remnants = remnants(groups.values());
    Set<Prefix> barred = new HashSet<>(remnants.keySet());
    barred.removeIf(site -> !remnants.getOrDefault(site, List.of()).isEmpty());
    hops.routes(barred, routes.extract().hasDefaultElsewhere());
    return remnants;
  }

  boolean haveRemnants(Collection<Footprint> some) {
    return !remnants(some).isEmpty();
  }

  private Map<Prefix, List<Span>> remnants(Collection<Footprint> of) {
    return routes.extract().remnants(of.stream().map(Footprint::reservation).toList());
  }

  private int newClassId() {
    int classId = classIds.nextClearBit(KernelNames.FIRST_GROUP_CLASS);
    while (!KernelNames.isBestEffort(classId)) {
      classId = classIds.nextClearBit(classId + 1);
    }
    classIds.set(classId);
    return classId;
  }
}
