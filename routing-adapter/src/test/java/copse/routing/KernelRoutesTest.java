package copse.routing;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.value.Address;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.routing.kernel.ForwardingTable;
import copse.routing.kernel.KernelEvents;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KernelRoutesTest {
  private static final String VIA_1 = "[10.1.0.2 on eth1]";
  private static final String VIA_2 = "[10.2.0.2 on eth2]";

  private Namespace router;
  private Namespace far;
  private Watch watch;

  @BeforeEach
  void cable() throws Exception {
    router = new Namespace();
    far = new Namespace();
    router.connect(far, "eth1");
    router.connect(far, "eth2");
    router.run("ip addr add 10.1.0.1/24 dev eth1; ip addr add 10.2.0.1/24 dev eth2");
    watch = new Watch(router, "auto", Optional.empty(), "10.0.0.1");
  }

  @AfterEach
  void close() {
    if (watch != null) {
      watch.close();
      router.close();
      far.close();
    }
  }

  @Test
  void readsEveryFormOfNextHop() throws IOException {
    router.run(
        """
        ip route add 10.0.0.2 via 10.1.0.2 metric 1
        ip route add 10.0.0.2 via 10.2.0.2 metric 9
        ip route add 10.0.0.3 metric 2 nexthop via 10.1.0.2 nexthop via inet6 fe80::2 dev eth2
        ip route add 10.0.0.4 via 10.0.0.2 dev eth1 onlink metric 3
        ip route add 10.0.0.5 via inet6 fe80::2 dev eth1 metric 4
        ip route add 10.0.0.6 dev eth2 metric 4000000000
        ip route add fd00::7 metric 5 nexthop via fe80::2 dev eth1 nexthop via fe80::3 dev eth2
        ip route add fd00::8 via fe80::2 dev eth1 metric 1024
        """);

    watch.expect(
        "10.0.0.2 1 " + VIA_1,
        "10.0.0.3 2 " + VIA_1 + " [fe80::2 on eth2]",
        "10.0.0.4 3 [10.0.0.2 on eth1]",
        "10.0.0.5 4 [fe80::2 on eth1]",
        "10.0.0.6 4000000000 [10.0.0.6 on eth2]",
        "fd00::7 5 [fe80::2 on eth1] [fe80::3 on eth2]",
        "fd00::8 1024 [fe80::2 on eth1]");
  }

  @Test
  void followsNexthopObjectsThatRoutesDoNotSpellOut() throws IOException {
    router.run(
        """
        echo 0 > /proc/sys/net/ipv4/nexthop_compat_mode
        ip nexthop add id 1 via 10.1.0.2 dev eth1
        ip nexthop add id 2 via 10.2.0.2 dev eth2
        ip nexthop add id 3 group 1/2
        ip route add 10.0.0.2 nhid 3 metric 7
        """);
    watch.expect("10.0.0.2 7 " + VIA_1 + " " + VIA_2);

    router.run("ip nexthop replace id 3 group 2");
    watch.expect("10.0.0.2 7 " + VIA_2);

    router.run("ip nexthop del id 3");
    watch.expect();
  }

  @Test
  void noticesRoutesThatFailWithoutAnEventOfTheirOwn() throws IOException {
    router.run("ip route add 10.0.0.2 metric 1 nexthop via 10.1.0.2 nexthop via 10.2.0.2");
    watch.expect("10.0.0.2 1 " + VIA_1 + " " + VIA_2);

    far.run("ip link set eth1 down");
    watch.expect("10.0.0.2 1 " + VIA_2);

    router.run("ip addr del 10.2.0.1/24 dev eth2");
    watch.expect();

    far.run("ip link set eth1 up");
    watch.expect("10.0.0.2 1 " + VIA_1);
  }

  @ParameterizedTest
  @CsvSource({"ospf, 20, frr", "isis, 20, frr", "bird, 32, bird"})
  void refusesADaemonsConstantMetric(String protocol, int metric, String source)
      throws IOException {
    router.run("ip route add 10.0.0.2 via 10.1.0.2 proto " + protocol + " metric " + metric);

    watch.expectProblem("set routing.source to " + source);
    watch.expect();
  }

  @Test
  void aMissingMetricIsNoDistanceInEitherFamily() throws Exception {
    router.run("ip route add 10.0.0.2 via 10.1.0.2; ip route add fd00::2 via fe80::2 dev eth1");

    watch.expectProblem("10.0.0.2 have no metric");
    try (Watch ipv6 = new Watch(router, "kernel", Optional.empty(), "fd00::1")) {
      ipv6.expectProblem("default metric of 1024");
      ipv6.expect();
    }
  }

  @Test
  void namesTheRouteThatCoversAnAddress() throws Exception {
    router.run(
        """
        ip route add default via 10.1.0.2
        ip route add 10.9.0.0/16 via 10.1.0.2 proto bgp
        ip route add blackhole 10.8.0.0/16
        ip route add fd00::/32 via fe80::2 dev eth1
        """);

    List<String> covers =
        router.call(
            () ->
                Stream.of("10.9.1.1", "10.7.1.1", "10.8.1.1", "fd00::9", "fd01::9")
                    .map(
                        address ->
                            ForwardingTable.explain(
                                    NodeId.numbered(0), new NodeId(Address.parse(address)))
                                .summary())
                    .map(cover -> cover.map(Prefix::toString).orElse("none"))
                    .toList());

    assertThat(covers).containsExactly("10.9.0.0/16", "0.0.0.0/0", "none", "fd00::/32", "none");
  }

  @Test
  void otherListenersStillGetWholeNotifications(@TempDir Path directory) throws Exception {
    Path heard = directory.resolve("heard");
    router.start("ip monitor route > " + heard);
    router.run(
        "for i in $(seq 250); do grep -q 10.7.0 %s && exit; ip route add 10.7.0.$i dev eth1; sleep 0.1; done; false"
            .formatted(heard));
    try (KernelEvents events = router.call(KernelEvents::new)) {
      router.run("ip route add 10.0.0.2 via 10.1.0.2 metric 1");

      assertThat(events.await(Duration.ZERO)).isTrue();
      Watch.eventually(() -> assertThat(heard).content().contains("10.0.0.2 via 10.1.0.2"));
    }
  }

  @Test
  void unrelatedRoutesAreNeitherHeardOfNorKept() throws Exception {
    router.run(
        """
        echo 1 > /proc/sys/net/ipv6/conf/all/disable_ipv6
        until [ "$(ip -o link | grep -c 'state UP')" = 2 ]; do sleep 0.05; done
        """);
    try (KernelEvents events = router.call(KernelEvents::new)) {
      router.run(
          """
          for i in $(seq 0 39); do seq -f "route add 11.$i.%g.0/24 via 10.1.0.2 metric 5" 0 249; done | ip -batch -
          ip route add 10.0.0.3 via 10.1.0.2 proto bgp metric 20
          ip route add 10.0.0.4 via 10.1.0.2 table 29001 metric 1
          ip nexthop add id 9 via 10.1.0.2 dev eth1 proto 213
          ip route add default nhid 9 table 29001 proto 213
          ip nexthop del id 9
          """);
      assertThat(events.await(Duration.ZERO)).isFalse();

      router.run("ip nexthop add id 9 via 10.1.0.2 dev eth1");
      assertThat(events.await(Duration.ZERO)).isTrue();
      events.clear();

      router.run("ip route add 12.0.0.2 via 10.1.0.2 metric 1");
      assertThat(events.await(Duration.ZERO)).isTrue();
    }
    watch.expect("12.0.0.2 1 " + VIA_1);
  }
}
