package copse.allocator;

import static org.assertj.core.api.Assertions.assertThat;

import copse.allocator.layout.RoutingNumbers;
import copse.core.value.Selector;
import java.io.IOException;
import java.net.DatagramSocket;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Beside other software's marks and the operator's routes. */
class CoexistenceTest extends Conference {
  @BeforeEach
  void start() {
    startAll();
    program(GROUP, Selector.UNICAST, site(a), site(c));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "prerouting -150 meta mark set ct mark; postrouting -150 ct mark set meta mark",
        "forward -150 meta mark set 1",
        "prerouting 500 meta mark set 0xffffffff; forward 0 meta mark != 0xffffffff drop",
        "prerouting -150 meta mark set 0x1000000; postrouting 0 meta l4proto udp meta mark != 0x1000000 drop",
        "prerouting -150 meta mark set numgen inc mod 7; forward 0 meta mark > 6 drop",
        "forward -300 meta mark != 0 drop; postrouting 0 meta mark != 0 drop"
      })
  void rulesOnMarksAndTheGroupLeaveEachOtherAlone(String rules) throws IOException {
    List.of(a, b).forEach(router -> hook(router, rules));

    assertThat(carriedThereAndBack()).isEqualTo(4);
  }

  @Test
  void aReversePathRuleThatReadsTheMarkPassesTheGroupOnItsRoutedPath() throws IOException {
    hook(b, "prerouting 10 meta l4proto udp fib saddr . mark . iif oif missing drop");

    assertThat(carriedThereAndBack()).isEqualTo(4);
  }

  @Test
  void aForeignMarkSteersNoOtherTrafficAndARuleOnOneTakesNoneOfTheGroups() throws IOException {
    hook(a, "prerouting -150 meta mark set 0x01000100");
    hook(b, "prerouting 0 ip daddr " + c.v4() + " drop");

    a.sh("ip rule add priority 1001 fwmark 0x100/0x3f00 table main");

    host(a).deliver(1, hostV4(a), c, c.v4());

    assertThat(carriedThereAndBack()).isEqualTo(4);
  }

  @Test
  void otherNumbersTakeOverFromTheDefaults() throws IOException {
    a.numbers = new RoutingNumbers(0x77, 500, 4000);
    a.restart(
        "20mbit",
        Map.of(
            GROUP,
            inRow(
                a,
                List.of(a, b, c),
                List.of(site(a), site(c)),
                Selector.UNICAST,
                Optional.empty())));

    assertThat(a.sh("ip rule"))
        .contains("500:\tfrom all fwmark 0x1770000/0xffff0000 lookup 4000")
        .doesNotContain("32765");
    assertThat(carriedThereAndBack()).isEqualTo(4);
  }

  @ParameterizedTest
  @CsvSource({
    "blackhole 172.16.3.2/32, true",
    "prohibit 172.16.3.0/30, true",
    "unreachable fd16:3::2/128, false",
    "blackhole fd16:3::/64 metric 1, false"
  })
  void aNullRouteBlocksUntilItIsRemoved(String route, boolean v4) throws IOException {
    DatagramSocket sender = host(a).socket(v4 ? hostV4(a) : hostV6(a), 0);
    DatagramSocket receiver = host(c).socket(v4 ? hostV4(c) : hostV6(c), 0);

    a.sh("ip route add " + route);
    eventually(
        () -> {
          Router.send(sender, receiver, 100);
          assertThat(heard(receiver, 0)).isEmpty();
        });
    a.sh("ip route del " + route);

    eventually(() -> assertThat(carriedThereAndBack()).isEqualTo(4));
    assertThat(a.allocator.repairs()).isZero();
  }

  @Test
  void aMoreSpecificRouteIsFollowedOnlyIfItLeadsAwayFromTheMember() throws IOException {
    host(b).namespace.ip("address add 172.16.3.200/32 dev site");
    b.namespace.ip("route add 172.16.3.192/26 via 172.16.2.2");
    a.namespace.ip("route add 172.16.3.192/26 via 10.0.0.2 dev to2 onlink");
    a.namespace.ip("route add 172.16.3.0/26 via 10.0.0.3 dev to3 onlink");
    for (Router router : List.of(a, b)) {
      eventually(
          () ->
              assertThat(router.sh("nft list map inet copse destinations4_128"))
                  .contains("172.16.3.191"));
    }

    host(a).deliver(1, hostV4(a), host(b), "172.16.3.200");

    assertThat(a.traffic(GROUP).packets()).isZero();
    assertThat(carriedThereAndBack()).isEqualTo(4);
  }

  /** Sends a packet of each family each way, and returns how many b's classes carried. */
  private long carriedThereAndBack() throws IOException {
    long before = b.traffic(GROUP).packets();
    for (boolean v4 : List.of(true, false)) {
      DatagramSocket near = host(a).socket(v4 ? hostV4(a) : hostV6(a), 0);
      DatagramSocket far = host(c).socket(v4 ? hostV4(c) : hostV6(c), 0);
      Router.send(near, far, 100);
      assertThat(heard(far, 1)).hasSize(1);
      Router.send(far, near, 100);
      assertThat(heard(near, 1)).hasSize(1);
    }
    return b.traffic(GROUP).packets() - before;
  }
}
