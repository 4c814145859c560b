package copse.allocator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.allocator.layout.KernelNames;
import copse.allocator.layout.KernelSettings;
import copse.allocator.layout.PortSettings;
import copse.allocator.queue.ClassCounters;
import copse.core.value.Bandwidth;
import java.io.IOException;
import java.net.DatagramSocket;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ShapingTest extends Triangle {
  private static final int PROBES = 60;

  @Test
  void aFloodHarmsNeitherTheGroupNorControlTraffic() throws IOException {
    Router flooder = router();
    flooder.link(b);
    flooder.route(c, b);
    establish("2mbit");
    assertThat(carriedByB()).isEqualTo(2);
    flooder.deliver(1, flooder.v4(), c, c.v4());
    DatagramSocket flood = flooder.socket(flooder.v4(), 0);
    flood.setTrafficClass(0xd0);
    DatagramSocket member = a.socket(a.v4(), 0);
    DatagramSocket bfd = b.socket(b.v4(), 0);
    DatagramSocket floodSink = c.socket(c.v4(), 3785);
    DatagramSocket memberSink = c.socket(c.v4(), 0);
    DatagramSocket bfdSink = c.socket(c.v4(), 3784);

    for (int probe = 0; probe < PROBES; probe++) {
      for (int i = 0; i < 100; i++) {
        Router.send(flood, floodSink, 1400);
      }
      Router.send(member, memberSink, 200);
      Router.send(bfd, bfdSink, 24);
    }

    for (int probe = 0; probe < PROBES; probe++) {
      Router.receive(memberSink, 200);
      Router.receive(bfdSink, 24);
    }
    assertThat(b.traffic(GROUP))
        .extracting(ClassCounters::packets, ClassCounters::drops)
        .containsExactly(PROBES + 2L, 0L);
    assertThat(b.drops("to3", KernelNames.CONTROL_CLASS)).isZero();
    assertThat(b.drops("to3", KernelNames.DEFAULT_CLASS)).isPositive();
  }

  @Test
  void anInterfaceThatComesAfterTheStartIsTakenUp() throws IOException {
    a.sh("ip link delete to2");
    a.start("100mbit");
    assertThat(a.allocator.reservable()).containsEntry("to2", Bandwidth.ZERO);
    assertThat(a.allocator.up()).containsExactly("to3");

    a.link(b);

    eventually(() -> assertThat(a.allocator.reservable().get("to2")).isGreaterThan(Bandwidth.ZERO));
    b.start("100mbit");
    b.program(GROUP, atB());
    a.program(GROUP, atA());
    eventually(() -> assertThat(carriedByB()).isEqualTo(2));
  }

  @Test
  void aGroupThatOverrunsDropsItsOwnPackets() throws IOException {
    a.start("1gbit");
    b.start("2mbit");
    a.program(GROUP, atA());
    b.program(GROUP, atB());
    assertThat(carriedByB()).isEqualTo(2);
    DatagramSocket member = a.socket(a.v4(), 0);
    DatagramSocket sink = c.socket(c.v4(), 0);

    for (int i = 0; i < 6000; i++) {
      Router.send(member, sink, 1400);
    }

    assertThat(b.traffic(GROUP).drops()).isPositive();
    b.deliver(3, b.v4(), c, c.v4());
  }

  @Test
  void eachControlProtocolGetsTheControlClassAndIsNotSteered() throws IOException {
    establish("100mbit");
    a.deliver(1, a.v4(), c, "10.0.0.3");
    long steered = a.traffic(GROUP).packets();
    Map<String, String> senders = new LinkedHashMap<>();
    senders.put(
        "OSPF",
        "socket(S, 2, 3, 89); send(S, 'x' x 2000, 0, pack('S n C4 x8', 2, 0, 10, 0, 0, 3))");
    senders.put(
        "IS-IS", "socket(S, 17, 2, 0); send(S, pack('N x1400', 0xfefe0383), 0, $link->(1404))");
    senders.put("ARP", "socket(S, 17, 2, 0); send(S, pack('x1400'), 0, $link->(0x806))");
    senders.put(
        "ND",
        "socket(S, 10, 3, 58); send(S, pack('C x1399', 135), 0, pack('S x6 n x12 n x4', 10, 0xfd00, 3))");
    senders.put(
        "Babel",
        "socket(S, 10, 2, 0); send(S, 'x' x 1400, 0, pack('S n x4 n x12 n x4', 10, 6696, 0xfd00, 3))");
    for (int port : List.of(179, Router.AGENT_PORT)) {
      senders.put(
          "TCP " + port,
          "socket(S, 2, 3, 6); send(S, pack('n n x1400', 9, %d), 0, pack('S n C4 x8', 2, 0, 10, 0, 0, 3))"
              .formatted(port));
    }
    String index = a.sh("ip -oneline link show to3 | cut -d: -f1").strip();

    senders.forEach(
        (protocol, perl) -> {
          long before = counter(a, "to3", 7, "Sent (\\d+)");
          a.sh(
              "perl <<'END'\n$link = sub { pack('S n i x3 C x8', 17, shift, %s, 6) }; %s or die $!\nEND"
                  .formatted(index, perl));
          eventually(
              () ->
                  assertThat(counter(a, "to3", 7, "Sent (\\d+)") - before)
                      .as(protocol)
                      .isGreaterThan(1400));
        });
    assertThat(a.traffic(GROUP).packets()).isEqualTo(steered);
  }

  @Test
  void programsRatesFrom64KilobitsTo400Gigabits() throws IOException {
    a.start("500gbit");
    for (String rate : List.of("64Kbit", "10Mbit", "34Gbit", "35Gbit", "400Gbit")) {
      a.program(GROUP, a.reservation(rate, members(), Map.of(c, b)));

      assertThat(a.sh("tc class show dev to2 classid c05e:10"))
          .contains("rate " + rate + " overhead 24 ceil 500Gbit")
          .doesNotContain("burst 0b");
      assertThat(a.allocator.inspect(GROUP).join()).isEmpty();
      a.deliver(1, a.v4(), c, c.v4());
    }
    assertThat(a.traffic(GROUP).packets()).isEqualTo(5);
  }

  @Test
  void usesListedInterfacesOnlyAndSparesForeignQdiscs() {
    a.sh(
        "tc qdisc add dev to3 root handle 7: tbf rate 1mbit burst 10k limit 10k; tc qdisc add dev to2 ingress");
    List<String> before = a.kernel();
    PortSettings free =
        new PortSettings("to2", Optional.of(Bandwidth.parse("10gbit")), OptionalInt.empty(), false);

    assertThatThrownBy(
            () ->
                a.start(
                    List.of(
                        free,
                        new PortSettings("to3", Optional.empty(), OptionalInt.empty(), false)),
                    Map.of()))
        .hasMessageContaining("to3 has a qdisc that someone else configured (tbf 7:)");
    assertThat(a.kernel()).isEqualTo(before);
    assertThat(a.namespace.call(() -> KernelHost.describe("to3")))
        .hasValueSatisfying(
            found -> {
              assertThat(found.device().speed()).isEmpty();
              assertThat(found.foreignQdisc()).contains("tbf 7:");
            });

    a.start(List.of(free), Map.of());
    assertThat(a.allocator.reservable()).isEqualTo(Map.of("to2", Bandwidth.parse("9.5gbit")));
    assertThat(a.sh("tc qdisc show")).contains("tbf 7: dev to3", "htb c05e: dev to2", "ingress");

    a.start(List.of(new PortSettings("to3", free.capacity(), OptionalInt.empty(), true)), Map.of());
    assertThat(a.sh("tc qdisc show"))
        .contains("htb c05e: dev to3", "ingress")
        .doesNotContain("tbf 7:", "c05e: dev to2");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "link add wan type veth",
        "link add wan link to2 type macvlan",
        "link add wan type vxlan id 5 dstport 4789",
        "link add wan type bridge\nlink set to3 master wan"
      })
  void aVirtualPortOffersNothingUntilItIsGivenACapacity(String creation) {
    a.namespace.ip(creation + "\nlink set wan up");
    a.sh("ip link set veth0 up || :");
    PortSettings bare = new PortSettings("wan", Optional.empty(), OptionalInt.empty(), false);
    PortSettings given =
        new PortSettings(
            "wan", Optional.of(Bandwidth.parse("100mbit")), OptionalInt.empty(), false);
    a.start(List.of(bare), Map.of());

    for (int round = 0; round < 2; round++) {
      eventually(
          () ->
              assertThat(a.allocator.faults().get("wan"))
                  .startsWith("wan is a virtual interface")
                  .contains("set interfaces.capacity"));
      eventually(() -> assertThat(a.allocator.reservable()).containsEntry("wan", Bandwidth.ZERO));
      assertThat(a.sh("tc qdisc show dev wan")).doesNotContain("htb");

      assertThat(a.allocator.configure(new KernelSettings(List.of(given), List.of())).join())
          .isEmpty();
      eventually(
          () ->
              assertThat(a.allocator.reservable()).containsEntry("wan", Bandwidth.parse("95mbit")));
      assertThat(a.allocator.faults()).isEmpty();
      assertThat(a.allocator.configure(new KernelSettings(List.of(bare), List.of())).join())
          .isEmpty();
    }
    assertThat(a.allocator.repairs()).isZero();
  }

  @Test
  void yieldsToAQdiscThatAppearsLaterAndReturnsWhenItGoes() {
    a.start("100mbit");

    a.sh("tc qdisc replace dev to2 root handle 7: tbf rate 1mbit burst 10k limit 10k");
    eventually(() -> assertThat(a.allocator.reservable()).containsEntry("to2", Bandwidth.ZERO));
    assertThat(a.tryProgram(GROUP, atA())).singleElement().asString().contains("tbf 7:");
    assertThat(a.allocator.faults()).containsOnlyKeys("to2");
    assertThat(a.allocator.faults().get("to2")).contains("tbf 7:", "replace-qdisc");

    a.sh("tc qdisc del dev to2 root");
    eventually(() -> assertThat(a.allocator.inspect(GROUP).join()).isEmpty());
  }

  private static long counter(Router router, String port, int classId, String pattern) {
    Matcher found =
        Pattern.compile(pattern)
            .matcher(router.sh("tc -s class show dev " + port + " classid c05e:" + classId));
    assertThat(found.find()).isTrue();
    return Long.parseLong(found.group(1));
  }
}
