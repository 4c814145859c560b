package copse.allocator;

import copse.allocator.nftables.Key;
import copse.allocator.nftables.SetType;
import copse.allocator.nftables.Value;
import copse.allocator.rtnetlink.Family;
import copse.core.api.Reservation;
import copse.core.value.Bandwidth;
import copse.core.value.GroupId;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.netlink.Bytes;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;

/**
 * A reservation with its names in this kernel.
 *
 * @param slots one for each of the reservation's {@link #neighbours}
 * @param ports of the neighbours whose port is known
 */
record Footprint(
    GroupId group,
    int classId,
    Reservation reservation,
    Map<NodeId, Integer> slots,
    Map<NodeId, String> ports) {
  static Set<NodeId> neighbours(Reservation reservation) {
    Set<NodeId> neighbours = new TreeSet<>(reservation.rates().keySet());
    reservation.layers().forEach(layer -> neighbours.addAll(layer.nextHops().values()));
    return neighbours;
  }

  /** How the kernel's comments name a group. */
  static String label(GroupId group) {
    return group.name() + " " + group.creator() + " " + group.createdMillis();
  }

  /** Neighbours on one port share a class. */
  Bandwidth rateOn(String port) {
    Bandwidth sum = Bandwidth.ZERO;
    for (Map.Entry<NodeId, Bandwidth> rate : reservation.rates().entrySet()) {
      sum = port.equals(ports.get(rate.getKey())) ? sum.plus(rate.getValue()) : sum;
    }
    return sum;
  }

  /** The families of the prefixes that lie beyond a neighbour. */
  Set<Family> familiesTo(NodeId neighbour) {
    Set<Family> families = EnumSet.noneOf(Family.class);
    for (Reservation.Steering layer : reservation.layers()) {
      for (Member member : layer.members()) {
        if (neighbour.equals(layer.nextHops().get(member.node()))) {
          member.prefixes().forEach(prefix -> families.add(Family.of(prefix.network())));
        }
      }
    }
    return families;
  }

  /** The group's elements in the {@link Ruleset}, each after those that it relies on. */
  Map<Key, Value> elements() {
    Map<Key, Value> elements = new LinkedHashMap<>();
    elements.put(
        new Key(Ruleset.GROUPS, Bytes.u32(Names.QDISC | classId)), new Value(0, label(group)));
    for (NodeId neighbour : slots.keySet()) {
      elements.put(
          new Key(Ruleset.NEIGHBOURS, Bytes.u32(ticket(neighbour))),
          new Value(0, neighbour.toString()));
    }
    for (NodeId from : reservation.rates().keySet()) {
      String port = ports.get(from);
      if (port != null) {
        elements.put(onPort(Ruleset.LINKS, port, Names.QDISC | classId), Value.NONE);
        // Never back to where it came from: that neighbour has fallen back to ordinary routing.
        slots.keySet().stream()
            .filter(to -> !to.equals(from))
            .forEach(to -> elements.put(onPort(Ruleset.TRANSIT, port, ticket(to)), Value.NONE));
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
              int ticket = ticket(forward.nextHop()) | (forward.local() ? Ruleset.LOCAL : 0);
              elements.put(
                  new Key(maps.computeIfAbsent(Lengths.of(flow), Lengths::map), addresses),
                  tickets.computeIfAbsent(ticket, data -> new Value(data, "")));
            });
    return elements;
  }

  private int ticket(NodeId neighbour) {
    return Names.mark(Objects.requireNonNull(slots.get(neighbour))) | classId;
  }

  private static Key onPort(SetType set, String port, int id) {
    return new Key(set, Bytes.concat(Bytes.interfaceName(port), Bytes.u32(id)));
  }
}
