package copse.core.failover;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.structure.Cargo;
import copse.core.structure.Outage;
import copse.core.structure.Sizing;
import copse.core.structure.Standby;
import copse.core.structure.Standing;
import copse.core.structure.Structure;
import copse.core.structure.Subgraph;
import copse.core.value.Bandwidth;
import copse.core.value.Distance;
import copse.core.value.Duplex;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Protection;
import copse.core.value.RateTable;
import copse.core.value.Rates;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class DetoursTest {
  /**
   * Whether the reserved links leave the members joined is the most that any forwarding could
   * achieve.
   */
  @Test
  void packetsGetRoundAnyOneLinkOrRouterThatTheReservedLinksDo() {
    int survived = 0;
    for (int seed = 0; seed < 2000; seed++) {
      Structure structure = random(new Random(seed));
      Detours detours = new Detours(structure);
      for (Outage outage :
          Outage.of(structure.reserved(), structure.members(), Protection.ROUTERS)) {
        boolean isJoined = Failover.of(structure, outage::takes).isPresent();
        assertThat(detours.deliverWithout(outage::takes))
            .as("seed %d, %s", seed, outage)
            .isEqualTo(isJoined);
        survived += isJoined ? 1 : 0;
      }
    }
    assertThat(survived).isGreaterThan(10_000);
  }

  @Test
  void aLinkThatPacketsTurnBackOnReservesForThem() {
    Map<Link, Distance> row = links("01 12 23");
    Structure structure = structure(row, links("04 45 35"), Set.of(0, 3));
    Rates rates =
        new Rates.PerMember(
            new RateTable(
                Bandwidth.ZERO,
                new TreeMap<>(Map.of(NodeId.numbered(0), Bandwidth.parse("5mbit")))),
            RateTable.of(RateTable.UNLIMITED));

    Sizing sizing = Failover.sizing(structure, rates, Cargo.UNICAST, Protection.LINKS);

    assertThat(
            sizing.rates().values().stream()
                .map(
                    each ->
                        each.out().bitsPerSecond() / 1_000_000
                            + "/"
                            + each.in().bitsPerSecond() / 1_000_000))
        .as("01, 04, 12, 23, 35 and 45")
        .containsExactly("5/5", "5/0", "5/5", "5/0", "0/5", "5/0");
  }

  /** On a ring with two ways of one length, unicast and multicast each take one of them. */
  @Test
  void aGroupOfMulticastAloneReservesNothingOnTheWayOfUnicast() {
    Structure ring = structure(links("01 14 45 35 23 02"), Map.of(), Set.of(0, 5));
    Rates rates =
        new Rates.PerMember(
            new RateTable(
                Bandwidth.ZERO,
                new TreeMap<>(Map.of(NodeId.numbered(0), Bandwidth.parse("1mbit")))),
            RateTable.of(RateTable.UNLIMITED));

    assertThat(Stream.of(Cargo.UNICAST, Cargo.MULTICAST, Cargo.BOTH))
        .map(
            cargo ->
                Failover.sizing(ring, rates, cargo, Protection.NONE).rates().values().stream()
                    .filter(each -> !each.equals(Duplex.ZERO))
                    .count())
        .containsExactly(3L, 3L, 6L);
  }

  private static Structure random(Random random) {
    int onTree = 2 + random.nextInt(9);
    int all = onTree + random.nextInt(5);
    Map<Link, Distance> working = new HashMap<>();
    Map<Link, Distance> standby = new HashMap<>();
    Set<Integer> members = new TreeSet<>();
    IntStream.range(0, onTree).forEach(members::add);
    for (int router = 1; router < all; router++) {
      int parent = random.nextInt(router);
      (router < onTree ? working : standby)
          .put(link(router, parent), new Distance(1 + random.nextInt(3)));
      if (router < onTree && parent > 0 && random.nextBoolean()) {
        members.remove(parent);
      }
    }
    for (int more = random.nextInt(7); more > 0; more--) {
      int one = random.nextInt(all);
      int other = random.nextInt(all);
      if (one != other
          && !working.containsKey(link(one, other))
          && !standby.containsKey(link(one, other))) {
        (one < onTree && other < onTree && random.nextInt(4) == 0 ? working : standby)
            .put(link(one, other), new Distance(1 + random.nextInt(3)));
      }
    }
    return structure(working, standby, members);
  }

  private static Structure structure(
      Map<Link, Distance> working, Map<Link, Distance> standby, Set<Integer> members) {
    SortedMap<NodeId, Standing> standings = new TreeMap<>();
    members.forEach(
        member ->
            standings.put(
                NodeId.numbered(member),
                new Standing(Distance.ZERO, Distance.ZERO, Distance.ZERO)));
    return new Structure(
        new Subgraph(working),
        NodeId.numbered(0),
        standings,
        true,
        false,
        0,
        new Standby(new Subgraph(standby), List.of(), List.of(), List.of()),
        Optional.empty(),
        Map.of());
  }

  private static Map<Link, Distance> links(String pairs) {
    return Stream.of(pairs.split(" "))
        .collect(
            Collectors.toMap(
                pair -> link(pair.charAt(0) - '0', pair.charAt(1) - '0'), pair -> new Distance(1)));
  }

  private static Link link(int one, int other) {
    return Link.between(NodeId.numbered(one), NodeId.numbered(other));
  }
}
