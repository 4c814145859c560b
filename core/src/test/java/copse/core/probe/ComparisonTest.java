package copse.core.probe;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.probe.ProbeAnswer.Filtering;
import copse.core.probe.Script.Kind;
import copse.core.probe.Script.Packet;
import copse.core.probe.Script.Way;
import copse.core.structure.Subgraph;
import copse.core.value.Address;
import copse.core.value.Distance;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal.PathFault;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;

/** The structure is a - b - c, and ordinary routing joins a and c directly. */
class ComparisonTest {
  private static final NodeId A = NodeId.numbered(0);
  private static final NodeId B = NodeId.numbered(1);
  private static final NodeId C = NodeId.numbered(2);

  private int linkMtu = 1500;
  private Filtering filtering = Filtering.NONE;
  private boolean isDetour = true;
  private Predicate<Packet> droppedAtB = any -> false;
  private Predicate<Packet> lostAfterB = any -> false;
  private Predicate<Packet> lostWhenRouted = packet -> packet.kind() == Kind.LARGER;
  private Predicate<Packet> translated = any -> false;

  private Comparison comparison() {
    Subgraph line =
        new Subgraph(
            Map.of(Link.between(A, B), new Distance(1), Link.between(B, C), new Distance(1)));
    SortedMap<NodeId, ProbeAnswer.Surveyed> surveys = new TreeMap<>();
    surveys.put(
        A,
        new ProbeAnswer.Surveyed(
            List.of(Address.parse("172.16.1.1")),
            Map.of(A, 1500, B, 1500),
            Filtering.NONE,
            isDetour ? Set.of(C) : Set.of()));
    surveys.put(
        B, new ProbeAnswer.Surveyed(List.of(), Map.of(A, 1500, C, linkMtu), filtering, Set.of()));
    surveys.put(
        C,
        new ProbeAnswer.Surveyed(
            List.of(Address.parse("172.16.3.1")),
            Map.of(C, 1500, B, linkMtu),
            Filtering.NONE,
            Set.of()));
    return new Comparison(new Ways(line, List.of(A, C)), surveys);
  }

  /** What the routers see. The troubles befall the probe from a to c alone. */
  private Sightings sightings() {
    Script script = comparison().script();
    long planned = script.bits(each -> each.way() == Way.PLANNED);
    long all = script.bits(any -> true);
    long back = script.bits(each -> each.kind() == Kind.SYN_ACK);
    long pastB = planned & ~script.bits(droppedAtB);
    long came =
        (pastB & ~script.bits(lostAfterB)) | (all & ~planned & ~script.bits(lostWhenRouted));
    long changed = script.bits(translated);
    long whole = all & ~script.bits(each -> each.kind() == Kind.LARGER);
    return new Sightings(
        Map.of(
            A, List.of(passage(came & back, all & ~back, 0), passage(whole & ~back, whole, 0)),
            B, List.of(passage(planned, pastB, changed & planned), passage(planned, planned, 0)),
            C,
                List.of(
                    passage(came & ~back, came | back, changed), passage(back, whole & ~back, 0))));
  }

  private static Passage passage(long arrived, long passed, long translated) {
    return new Passage(
        arrived, passed, translated, Optional.empty(), 0, false, List.of(), Optional.empty());
  }

  private List<PathFault> faults() {
    return comparison().proof(sightings()).faults();
  }

  private void assertFaultAtB(List<NodeId> neighbours, String words) {
    assertThat(faults())
        .singleElement()
        .satisfies(
            fault -> {
              assertThat(fault.router()).isEqualTo(B);
              assertThat(fault.neighbours()).containsExactlyInAnyOrderElementsOf(neighbours);
              assertThat(fault.problem()).contains(words);
            });
  }

  @Test
  void aStructureOnTheRoutedPathNeedsNoProbe() {
    isDetour = false;

    assertThat(comparison().probes()).isEmpty();
  }

  @Test
  void aSoundDetourHasNoFaultAndIsKnownAsADetour() {
    Proof proof = comparison().proof(sightings());

    assertThat(proof.faults()).isEmpty();
    assertThat(proof.detourRouters()).containsExactly(B);
    assertThat(proof.detourLinks()).containsExactly(Link.between(A, B), Link.between(B, C));
    assertThat(comparison().isSettled(sightings())).isTrue();
  }

  @Test
  void aFirewallThatDropsOneServiceIsAFaultBetweenItsLinks() {
    droppedAtB = packet -> packet.kind() == Kind.SMALL && packet.series() == 3;

    assertFaultAtB(List.of(A, C), "were dropped here");
    assertThat(comparison().isSettled(sightings())).isTrue();
  }

  @Test
  void whatOrdinaryRoutingLosesTooIsNoFault() {
    droppedAtB = any -> true;
    lostWhenRouted = any -> true;

    assertThat(faults()).isEmpty();
  }

  @Test
  void oneStrayLossIsNoFault() {
    lostAfterB = packet -> packet.index() == 1;

    assertThat(faults()).isEmpty();
  }

  @Test
  void aLinkThatCarriesLessThanItsMtuIsAFaultOnceThePacketsAreOverdue() {
    lostAfterB = packet -> packet.kind() == Kind.LARGE;

    assertFaultAtB(List.of(C), "are lost at 1500 bytes");
    assertThat(comparison().isSettled(sightings())).isFalse();
  }

  @Test
  void aSmallerMtuThanOrdinaryRoutingHasIsAFault() {
    linkMtu = 1400;
    lostWhenRouted = any -> false;

    assertFaultAtB(List.of(C), "its MTU is 1400");
  }

  @Test
  void aSmallMtuThatOrdinaryRoutingHasTooIsNoFault() {
    linkMtu = 1400;

    assertThat(comparison().probes()).extracting(Probe::largeBytes).containsOnly(1400);
    assertThat(faults()).isEmpty();
  }

  @Test
  void slowerOrdinaryRoutesAreWaitedForIfTheyMayShowAFault() {
    lostWhenRouted = any -> true;
    assertThat(comparison().isSettled(sightings())).isTrue();

    linkMtu = 1400;
    assertThat(comparison().isSettled(sightings())).isFalse();

    linkMtu = 1500;
    translated = packet -> packet.way() == Way.PLANNED;
    assertThat(comparison().isSettled(sightings())).isFalse();
  }

  @Test
  void connectionsAreTriedOnlyPastAFirewall() {
    assertThat(comparison().script()).isEqualTo(Script.PROOF);

    filtering = Filtering.BY_PACKET;
    assertThat(comparison().script()).isEqualTo(Script.STATEFUL_PROOF);
    assertThat(faults()).isEmpty();
  }

  @Test
  void aFirewallThatSeesOneDirectionIsAFault() {
    filtering = Filtering.BY_PACKET;
    droppedAtB = packet -> packet.kind() == Kind.SYN_ACK;

    assertFaultAtB(List.of(A, C), "would see only one direction");
  }

  @Test
  void aFirewallThatMissedTheStartOfAConnectionIsAFault() {
    filtering = Filtering.BY_PACKET;
    droppedAtB =
        packet -> packet.kind() == Kind.DATA && packet.series() == Way.INSTALLED.connection();

    assertFaultAtB(List.of(A, C), "has not seen the start");
  }

  @Test
  void aConnectionThatOrdinaryRoutingCannotOpenIsNoFault() {
    filtering = Filtering.BY_PACKET;
    droppedAtB = packet -> packet.kind().isOfConnection();
    lostWhenRouted = packet -> packet.kind() == Kind.SYN_ACK;

    assertThat(faults()).isEmpty();
  }

  @Test
  void sourceNatOnTheDetourIsAFault() {
    translated = packet -> packet.way() == Way.PLANNED;

    assertFaultAtB(List.of(A, C), "source NAT");
  }

  @Test
  void sourceNatThatOrdinaryRoutingHasTooIsNoFault() {
    translated = any -> true;

    assertThat(faults()).isEmpty();
  }
}
