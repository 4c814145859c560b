package copse.core.ledger;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.network.Adjacency;
import copse.core.network.LocalView;
import copse.core.runtime.NodeContext;
import copse.core.value.Bandwidth;
import copse.core.value.Booking;
import copse.core.value.Demand;
import copse.core.value.Distance;
import copse.core.value.Duplex;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class LedgerTest {
  private static final NodeId B = NodeId.numbered(1);
  private static final NodeId C = NodeId.numbered(2);

  private final NodeContext context = new NodeContext(NodeId.numbered(0), 0);
  private final Ledger ledger = new Ledger(context, new ClosedLinks(context.scheduler(), Set.of()));

  /** Both neighbours are on one Ethernet segment of 100 Mbit/s. */
  @BeforeEach
  void connect() {
    context.see(LocalView.of(context.self(), to -> Optional.empty(), List.of(link(B), link(C))));
  }

  @Test
  void neighboursOnOnePortShareIt() {
    commit(booking("one", "70M", B));

    assertThat(ledger.obstacle(booking("two", "30M", C))).isEmpty();
    assertThat(ledger.obstacle(booking("two", "31M", C)))
        .contains(
            new Refusal.LinkFull(
                context.linkTo(C), Bandwidth.parse("31M"), Bandwidth.parse("30M")));
  }

  @Test
  void oneGroupPaysForEachNeighbourOnAPort() {
    assertThat(ledger.obstacle(booking("one", "50M", B, C))).isEmpty();
    assertThat(ledger.obstacle(booking("one", "51M", B, C)))
        .containsInstanceOf(Refusal.LinkFull.class);
  }

  @Test
  void theFarEndLimitsALinkToo() {
    ledger.farOffer(B, Bandwidth.parse("10M"), Optional.empty());

    assertThat(ledger.view(link(B), Optional.empty()).free()).isEqualTo(Bandwidth.parse("10M"));
    assertThat(ledger.view(link(C), Optional.empty()).free()).isEqualTo(Bandwidth.parse("100M"));
  }

  @Test
  void whatAGroupHoldsIsNotFreeForItOnceTheFarPortHasShrunk() {
    commit(booking("one", "5M", B));
    ledger.farOffer(B, Bandwidth.parse("3M"), Optional.empty());

    assertThat(ledger.obstacle(booking("one", "5M", B)))
        .contains(
            new Refusal.LinkFull(context.linkTo(B), Bandwidth.parse("5M"), Bandwidth.parse("3M")));
  }

  @Test
  void aGroupsTwoEpochsAreChargedOnce() {
    Booking next = booking("one", "90M", B);
    ledger.book(next.demand().group(), Optional.of(booking("one", "60M", B)), Optional.of(next));

    assertThat(ledger.rivals(booking("two", "10M", B))).isEmpty();
    assertThat(ledger.rivals(booking("two", "11M", B))).containsExactly(next.demand().group());
    assertThat(ledger.obstacle(booking("two", "40M", B))).isEmpty();
  }

  private void commit(Booking booking) {
    ledger.book(booking.demand().group(), Optional.of(booking), Optional.empty());
  }

  private static Adjacency link(NodeId neighbour) {
    return new Adjacency(neighbour, new Distance(1), true, "eth0", Bandwidth.parse("100M"), 1);
  }

  private static Booking booking(String group, String bandwidth, NodeId... neighbours) {
    SortedMap<NodeId, Duplex> rates = new TreeMap<>();
    Stream.of(neighbours)
        .forEach(neighbour -> rates.put(neighbour, Duplex.both(Bandwidth.parse(bandwidth))));
    return new Booking(
        new Demand(new GroupId(group, B, 0), Bandwidth.parse(bandwidth), false), rates);
  }
}
