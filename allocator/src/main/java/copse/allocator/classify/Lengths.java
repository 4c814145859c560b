package copse.allocator.classify;

import copse.allocator.nftables.SetType;
import copse.allocator.nftables.SetType.Part;
import copse.allocator.rtnetlink.Family;
import copse.core.api.Reservation;
import copse.core.value.Member;
import copse.core.value.Prefix;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** The prefix lengths of a flow. Flows of the same lengths share a hashed map. */
record Lengths(Family family, int source, int destination) implements Comparable<Lengths> {
  private static final Comparator<Lengths> LONGEST_FIRST =
      Comparator.comparing(Lengths::family)
          .thenComparingInt(each -> -each.source)
          .thenComparingInt(each -> -each.destination);

  static Lengths of(Reservation.Flow flow) {
    return new Lengths(
        Family.of(flow.source().network()), flow.source().length(), flow.destination().length());
  }

  /** All that the reservation's flows can have, found without listing the flows. */
  static Set<Lengths> of(Reservation reservation) {
    return reservation.layers().stream()
        .flatMap(layer -> of(layer.members()).stream())
        .collect(Collectors.toUnmodifiableSet());
  }

  static Set<Lengths> of(List<Member> members) {
    Map<Family, Set<Integer>> used = new EnumMap<>(Family.class);
    for (Member member : members) {
      for (Prefix prefix : member.prefixes()) {
        used.computeIfAbsent(Family.of(prefix.network()), family -> new HashSet<>())
            .add(prefix.length());
      }
    }
    Set<Lengths> all = new HashSet<>();
    used.forEach(
        (family, lengths) ->
            lengths.forEach(from -> lengths.forEach(to -> all.add(new Lengths(family, from, to)))));
    return all;
  }

  SetType map() {
    boolean v4 = family == Family.IPV4;
    Part address = v4 ? Part.IPV4_ADDRESS : Part.IPV6_ADDRESS;
    return new SetType(
        (v4 ? "flows4_" : "flows6_") + source + "_" + destination, List.of(address, address), true);
  }

  @Override
  public int compareTo(Lengths other) {
    return LONGEST_FIRST.compare(this, other);
  }
}
