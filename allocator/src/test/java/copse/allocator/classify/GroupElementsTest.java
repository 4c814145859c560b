package copse.allocator.classify;

import static org.assertj.core.api.Assertions.assertThat;

import copse.allocator.layout.InstalledGroup;
import copse.allocator.layout.MulticastLinks;
import copse.allocator.layout.Via;
import copse.allocator.nftables.Key;
import copse.allocator.nftables.Value;
import copse.core.api.Reservation;
import copse.core.value.Bandwidth;
import copse.core.value.GroupId;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.netlink.Bytes;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class GroupElementsTest {
  private static final NodeId SELF = NodeId.numbered(0);
  private static final NodeId LEFT = NodeId.numbered(1);
  private static final NodeId RIGHT = NodeId.numbered(2);
  private static final Bandwidth RATE = Bandwidth.parse("3mbit");

  private final Reservation reservation =
      new Reservation(
          SELF,
          new TreeMap<>(Map.of(LEFT, RATE, RIGHT, RATE)),
          List.of(
              new Reservation.Steering(
                  Stream.of(SELF, LEFT, RIGHT).map(Member::loopback).toList(),
                  Map.of(LEFT, LEFT, RIGHT, RIGHT))));

  @Test
  void admitsFromEachNeighbourOnlyWhatGoesToAnother() {
    Stream<Key> transit =
        elements().keySet().stream().filter(key -> key.set().equals(Sets.TRANSIT));

    assertThat(transit)
        .containsExactlyInAnyOrder(transit("eth0", 0x0200_0010), transit("eth1", 0x0100_0010));
  }

  @Test
  void onlyTheRoutersOwnFlowsAreLocal() {
    Stream<Integer> tickets =
        elements().values().stream().map(Value::number).filter(data -> data != 0);

    assertThat(tickets)
        .containsExactlyInAnyOrder(0x0101_0010, 0x0100_0010, 0x0201_0010, 0x0200_0010, 0x10, 0x10);
  }

  @Test
  void neighboursOnOnePortAddUp() {
    assertThat(installed("eth0", "eth0").rateOn("eth0")).isEqualTo(RATE.plus(RATE));
    assertThat(installed("eth0", "eth0").rateOn("eth1")).isEqualTo(Bandwidth.ZERO);
  }

  @Test
  void theLongestLabelFitsAComment() {
    NodeId creator = NodeId.parse("ffff:".repeat(7) + "ffff");

    assertThat(InstalledGroup.label(new GroupId("n".repeat(63), creator, Long.MIN_VALUE)))
        .hasSizeLessThan(128);
  }

  private Map<Key, Value> elements() {
    Layers layers = new Layers();
    Needs.of(reservation).ranges().forEach(range -> layers.acquire(range, Layers.GROUND));
    return new GroupElements(installed("eth0", "eth1"), layers).elements();
  }

  private InstalledGroup installed(String leftPort, String rightPort) {
    return new InstalledGroup(
        new GroupId("g", SELF, 1),
        0x10,
        reservation,
        Map.of(),
        Map.of(Via.of(LEFT), 1, Via.of(RIGHT), 2),
        Map.of(LEFT, leftPort, RIGHT, rightPort),
        MulticastLinks.NONE);
  }

  private static Key transit(String port, int ticket) {
    return new Key(Sets.TRANSIT, Bytes.concat(Bytes.interfaceName(port), Bytes.u32(ticket)));
  }
}
