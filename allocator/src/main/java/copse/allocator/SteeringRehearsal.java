package copse.allocator;

import copse.allocator.classify.Classifier;
import copse.allocator.layout.Footprint;
import copse.allocator.layout.KernelNames;
import copse.allocator.layout.RoutingNumbers;
import copse.allocator.layout.Wiring;
import copse.allocator.rtnetlink.PolicyRouting.Entry;
import copse.core.api.Reservation;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Works out what reservations would put into a kernel, and writes none of it. A standby router has
 * never steered a packet, so its first failover would run all that code for the first time.
 */
public final class SteeringRehearsal {
  private final LastResorts lastResorts = new LastResorts(RoutingNumbers.DEFAULT);
  private final Set<Entry> rules = new HashSet<>();

  public void run(GroupId group, Reservation reservation) {
    Map<NodeId, Integer> slots = new HashMap<>();
    Map<NodeId, String> ports = new HashMap<>();
    for (NodeId neighbour : Footprint.neighbours(reservation)) {
      slots.put(neighbour, slots.size() + 1);
      ports.put(neighbour, "port");
    }
    Footprint footprint =
        new Footprint(group, KernelNames.FIRST_GROUP_CLASS, reservation, slots, ports, Wiring.NONE);
    slots.keySet().forEach(footprint::familiesTo);
    lastResorts.set(group, Optional.of(footprint));
    rules.addAll(lastResorts.takeChanges(rules).keySet());
    Classifier.rehearse(footprint);
  }
}
