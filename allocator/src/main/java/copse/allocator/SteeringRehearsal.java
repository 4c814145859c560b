package copse.allocator;

import copse.allocator.classify.Classifier;
import copse.allocator.layout.InstalledGroup;
import copse.allocator.layout.KernelNames;
import copse.allocator.layout.MulticastLinks;
import copse.allocator.layout.RoutingNumbers;
import copse.allocator.layout.Via;
import copse.allocator.nexthop.FallbackRules;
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
  private final FallbackRules fallbacks = new FallbackRules(RoutingNumbers.DEFAULT);
  private final Set<Entry> rules = new HashSet<>();

  public void run(GroupId group, Reservation reservation) {
    Map<Via, Integer> slots = new HashMap<>();
    Map<NodeId, String> ports = new HashMap<>();
    for (Via via : InstalledGroup.vias(reservation)) {
      slots.put(via, slots.size() + 1);
      ports.put(via.next(), "port");
    }
    InstalledGroup installed =
        new InstalledGroup(
            group,
            KernelNames.FIRST_GROUP_CLASS,
            reservation,
            Map.of(),
            slots,
            ports,
            MulticastLinks.NONE);
    slots.keySet().forEach(installed::familiesTo);
    fallbacks.set(group, Optional.of(installed));
    rules.addAll(fallbacks.takeChanges(rules).keySet());
    Classifier.rehearse(installed);
  }
}
