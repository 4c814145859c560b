package copse.allocator;

import static org.assertj.core.api.Assertions.assertThat;

import copse.allocator.layout.KernelNames;
import copse.allocator.layout.KernelSettings;
import copse.allocator.layout.PortSettings;
import copse.core.value.Bandwidth;
import copse.core.value.Member;
import copse.core.value.Prefix;
import java.io.IOException;
import java.net.DatagramSocket;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The queues of a 20 Mbit/s port, from b to c, with a group of 5 Mbit/s. */
class QueueingTest extends Triangle {
  private static final int SEGMENT_BYTES = 1400;

  private Router outsider;

  @BeforeEach
  void addOutsider() {
    outsider = router();
    outsider.link(b);
    outsider.route(c, b);
    c.route(outsider, b);
  }

  private void reserve() throws IOException {
    a.start("10gbit");
    b.start("20mbit");
    a.program(GROUP, a.reservation("5mbit", members(), Map.of(c, b)));
    b.program(GROUP, b.reservation("5mbit", members(), Map.of(a, a, c, c)));
    assertThat(carriedByB()).isEqualTo(2);
    outsider.deliver(1, outsider.v4(), c, c.v4());
  }

  @Test
  void aTransferKeepsTheQueueOfItsClassShort() throws Exception {
    reserve();
    for (Router sender : List.of(a, outsider)) {
      try (Load transfer = Load.cubic(sender, c)) {
        transfer.awaitBytes(2_000_000);
        int classId = sender == a ? 0x10 : KernelNames.DEFAULT_CLASS;
        long[] backlogs =
            IntStream.range(0, 9).mapToLong(i -> b.backlogBytes("to3", classId)).sorted().toArray();

        assertThat(backlogs[4]).as("30 ms of the link").isLessThan(75_000);
      }
    }
  }

  @Test
  void aKeyFrameIsWholeInAFlood() throws Exception {
    reserve();
    DatagramSocket camera = a.socket(a.v4(), 0);
    DatagramSocket screen = c.socket(c.v4(), 0);
    int packets = 150_000 / SEGMENT_BYTES;

    try (Load flood = Load.datagrams(outsider, c, SEGMENT_BYTES)) {
      eventually(() -> assertThat(b.drops("to3", KernelNames.DEFAULT_CLASS)).isPositive());

      for (int i = 0; i < packets; i++) {
        Router.send(camera, screen, SEGMENT_BYTES);
      }
      eventually(() -> assertThat(b.traffic(GROUP).packets()).isEqualTo(2 + packets));

      flood.awaitBytes(1);
    }
    assertThat(b.traffic(GROUP).drops()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"2mbit", "20mbit", "10gbit"})
  void anOffloadedBurstArrivesAtAnyCapacityAndWithoutATransmitQueue(String capacity)
      throws IOException {
    b.sh("ip link set to3 txqueuelen 0");
    a.start("10gbit");
    b.start(capacity);
    b.sh("ip link set to3 txqueuelen 0");
    a.program(GROUP, atA());
    b.program(GROUP, b.reservation("64kbit", members(), Map.of(a, a, c, c)));
    assertThat(carriedByB()).isEqualTo(2);
    outsider.deliver(1, outsider.v4(), c, c.v4());
    DatagramSocket sink = c.socket(c.v4(), 5004);

    for (Router sender : List.of(a, outsider)) {
      sender.sh(
          """
          perl -e 'socket(S, 2, 2, 0); bind(S, pack("S n C4 x8", 2, 0, 10, 0, 0, %d));
            setsockopt(S, 17, 103, %d); send(S, "x" x 64400, 0, pack("S n C4 x8", 2, 5004, 10, 0, 0, 3)) or die $!'
          """
              .formatted(sender.number, SEGMENT_BYTES));
      for (int i = 0; i < 64_400 / SEGMENT_BYTES; i++) {
        Router.receive(sink, SEGMENT_BYTES);
      }
    }
  }

  @Test
  void largerFramesPassOnceTheMtuIsRaised() throws IOException {
    reserve();
    a.sh("ip link set to2 mtu 9000; ip link set to3 mtu 9000");
    b.sh("ip link set to1 mtu 9000; ip link set to3 mtu 9000");
    c.sh("ip link set to1 mtu 9000; ip link set to2 mtu 9000");

    eventually(() -> a.sh("ping -c1 -W1 -Mdo -s 8900 -I 10.0.0.1 10.0.0.3"));
    assertThat(b.allocator.repairs()).isZero();
  }

  /** The circuit is a bridge that counts Ethernet's framing, as a carrier's does. */
  @ParameterizedTest
  @ValueSource(ints = {0, 200, SEGMENT_BYTES})
  void aCircuitOfExactlyTheCapacityNeverFills(int datagramBytes) throws Exception {
    Router carrier = router();
    b.sh("ip link del to3");
    carrier.namespace.ip(
        """
        link add wire type bridge mcast_snooping 0
        link set wire up
        link add near master wire up type veth peer name to3 netns %s
        link add far master wire up type veth peer name to2 netns %s"""
            .formatted(b.namespace.id(), c.namespace.id()));
    carrier.sh("tc qdisc add dev far root tbf rate 20mbit burst 30k limit 60k overhead 24");
    b.attach(c, "to3");
    c.attach(b, "to2");
    c.route(outsider, b);
    reserve();

    try (Load load =
        datagramBytes == 0 ? Load.cubic(outsider, c) : Load.datagrams(outsider, c, datagramBytes)) {
      load.awaitBytes(datagramBytes == 200 ? 1_000_000 : 7_000_000);
      assertThat(carrier.sh("tc -s qdisc show dev far"))
          .contains("dropped 0,")
          .containsPattern("backlog \\d{1,4}b");
    }
  }

  @Test
  void countsTheOverheadOfTheLinksKindUnlessOneIsConfigured() {
    a.sh(
        "ip link add overlay up type vxlan id 1 remote 10.0.0.2 dstport 4789; ip link add lan link to2 up type macvlan");
    Optional<Bandwidth> capacity = Optional.of(Bandwidth.parse("20mbit"));
    a.start(
        List.of(
            new PortSettings("overlay", capacity, OptionalInt.empty(), false),
            new PortSettings("lan", capacity, OptionalInt.empty(), false),
            new PortSettings("to3", capacity, OptionalInt.of(44), false)),
        Map.of());

    Map.of("overlay", 74, "lan", 24, "to3", 44)
        .forEach(
            (port, bytes) ->
                assertThat(a.sh("tc class show dev " + port + " classid c05e:1"))
                    .contains("overhead " + bytes + " "));
  }

  @Test
  void controlTrafficGoesFirstOnThePortBelow() throws Exception {
    a.sh(
        """
        ip link add lan link to2 up type macvlan
        ip link set to2 txqueuelen 100
        tc qdisc add dev to2 root handle 1: tbf rate 2mbit burst 10k limit 10k
        tc qdisc add dev to2 parent 1:1 pfifo_fast
        """);
    a.attach(b, "lan");
    a.sh("ip route replace 10.0.0.3 via 10.0.0.2 dev lan onlink");
    a.start("100mbit");
    a.deliver(1, a.v4(), b, b.v4());
    DatagramSocket bfd = a.socket(a.v4(), 0);
    DatagramSocket peer = b.socket(b.v4(), 3784);
    outsider.link(a);
    outsider.route(c, a);

    try (Load flood = Load.datagrams(outsider, c, SEGMENT_BYTES)) {
      flood.awaitBytes(100_000);
      eventually(() -> assertThat(a.sh("tc -s qdisc show dev to2")).doesNotContain("dropped 0,"));
      for (int i = 0; i < 10; i++) {
        Router.send(bfd, peer, 24);
        Router.receive(peer, 24);
      }
    }
  }

  @Test
  void noGroupsClassReadsAsBulkOrControlOnThePortBelow() {
    a.start("100mbit");
    for (int i = 0; i < 4; i++) {
      List<Member> sites =
          List.of(new Member(a.id(), List.of(Prefix.parse("192.0.2." + i))), c.member());
      a.program(group("g" + i), a.reservation("1mbit", sites, Map.of(c, b)));
    }

    assertThat(
            a.sh("tc class show dev to2 | grep -o '^class htb c05e:.. '")
                .lines()
                .map(String::strip))
        .containsExactlyInAnyOrder(
            "class htb c05e:10", "class htb c05e:14", "class htb c05e:18", "class htb c05e:19");
  }

  @Test
  void aChangeOfCapacityOrMtuIsNoRepair() {
    a.start("1gbit");

    for (int megabits : List.of(10_000, 100, 2000)) {
      a.sh("ip link set to2 mtu " + (1400 + megabits / 100));
      PortSettings port =
          new PortSettings(
              "to2", Optional.of(new Bandwidth(megabits * 1_000_000L)), OptionalInt.empty(), false);
      assertThat(a.allocator.configure(new KernelSettings(List.of(port), List.of())).join())
          .isEmpty();
      eventually(
          () ->
              assertThat(a.allocator.reservable())
                  .containsEntry("to2", new Bandwidth(megabits * 950_000L)));
    }
    assertThat(a.allocator.repairs()).isZero();
  }
}
