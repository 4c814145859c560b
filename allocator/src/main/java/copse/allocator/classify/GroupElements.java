package copse.allocator.classify;

import copse.allocator.layout.Footprint;
import copse.allocator.layout.KernelNames;
import copse.allocator.nftables.Key;
import copse.allocator.nftables.SetType;
import copse.allocator.nftables.Value;
import copse.core.api.Reservation;
import copse.core.value.NodeId;
import copse.netlink.Bytes;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;

/** What one group puts into the sets of the table. */
final class GroupElements {
  private GroupElements() {}

  /** The group's elements in the {@link Ruleset}, each after those that it relies on. */
  static Map<Key, Value> of(Footprint group) {
    int classId = group.classId();
    Reservation reservation = group.reservation();
    Map<Key, Value> elements = new LinkedHashMap<>();
    elements.put(
        new Key(Ruleset.GROUPS, Bytes.u32(KernelNames.QDISC | classId)),
        new Value(0, Footprint.label(group.group())));
    for (NodeId neighbour : group.slots().keySet()) {
      elements.put(
          new Key(Ruleset.NEIGHBOURS, Bytes.u32(ticket(group, neighbour))),
          new Value(0, neighbour.toString()));
    }
    for (NodeId from : reservation.rates().keySet()) {
      String port = group.ports().get(from);
      if (port != null) {
        elements.put(onPort(Ruleset.LINKS, port, KernelNames.QDISC | classId), Value.NONE);
        // Never back to where it came from: that neighbour has fallen back to ordinary routing.
        group.slots().keySet().stream()
            .filter(to -> !to.equals(from))
            .forEach(
                to -> elements.put(onPort(Ruleset.TRANSIT, port, ticket(group, to)), Value.NONE));
      }
    }
    Map<Lengths, SetType> maps = new HashMap<>();
    Map<Integer, Value> tickets = new HashMap<>();
    reservation
        .flows()
        .forEach(
            (flow, forward) -> {
              byte[] addresses =
                  Bytes.concat(
                      flow.source().network().bytes(), flow.destination().network().bytes());
              int ticket = ticket(group, forward.nextHop()) | (forward.local() ? Ruleset.LOCAL : 0);
              elements.put(
                  new Key(maps.computeIfAbsent(Lengths.of(flow), Lengths::map), addresses),
                  tickets.computeIfAbsent(ticket, data -> new Value(data, "")));
            });
    return elements;
  }

  private static int ticket(Footprint group, NodeId neighbour) {
    return KernelNames.mark(Objects.requireNonNull(group.slots().get(neighbour))) | group.classId();
  }

  private static Key onPort(SetType set, String port, int id) {
    return new Key(set, Bytes.concat(Bytes.interfaceName(port), Bytes.u32(id)));
  }
}
