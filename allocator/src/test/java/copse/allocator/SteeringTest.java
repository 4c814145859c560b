package copse.allocator;

import static org.assertj.core.api.Assertions.assertThat;

import copse.allocator.layout.Gateways;
import copse.allocator.queue.ClassCounters;
import copse.core.api.Reservation;
import copse.core.value.Address;
import copse.core.value.Bandwidth;
import copse.core.value.Member;
import copse.core.value.NodeId;
import java.io.IOException;
import java.net.DatagramSocket;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class SteeringTest extends Triangle {
  @Test
  void steersLoopbacksAndSitesOfBothFamiliesAndNothingElse() throws IOException {
    Router site = router();
    site.link(a);
    a.neighbours.remove(site.id());
    site.namespace.ip(
        """
        address add 192.0.2.7 dev lo
        address add 2001:db8:a:1::7 dev lo
        route add default via 10.0.0.1 dev to1 onlink
        route add ::/0 via fe80::1 dev to1""");
    c.namespace.ip(
        "address add 198.51.100.200 dev lo\naddress add 198.51.100.1 dev lo\naddress add 2001:db8:c:7::1 dev lo");
    a.namespace.ip(
        "route add 198.51.100.0/24 via 10.0.0.3 dev to3 onlink\nroute add 2001:db8:c::/48 via fe80::3 dev to3");
    b.namespace.ip(
        "route add 198.51.100.0/24 via 10.0.0.3 dev to3 onlink\nroute add 2001:db8:c::/48 via fe80::3 dev to3");
    a.namespace.ip("route add 192.0.2.0/24 dev to4\nroute add 2001:db8:a::/48 dev to4");
    establish("100mbit");

    assertThat(carriedByB()).isEqualTo(2);
    site.deliver(3, "192.0.2.7", c, "198.51.100.200");
    site.deliver(3, "2001:db8:a:1::7", c, "2001:db8:c:7::1");
    site.deliver(3, "192.0.2.7", c, c.v4());
    site.deliver(5, "192.0.2.7", c, "198.51.100.1");
    site.deliver(5, site.v4(), c, c.v4());

    assertThat(a.traffic(GROUP).packets()).isEqualTo(11);
    assertThat(b.traffic(GROUP)).isEqualTo(a.traffic(GROUP));
  }

  @Test
  void carriesIpv4OverIpv6NextHops() throws IOException {
    a.neighbours.put(b.id(), new Gateways("to2", Optional.empty(), Address.tryParse("fe80::2")));
    establish("100mbit");

    assertThat(a.sh("ip -4 route show table 29001")).contains("via inet6 fe80::2");
    assertThat(carriedByB()).isEqualTo(2);
    a.remove(GROUP);
    assertThat(a.sh("ip route show table all")).doesNotContain("29001");
  }

  @Test
  void worksWhereIpv6IsDisabled() throws IOException {
    a.sh("echo 1 > /proc/sys/net/ipv6/conf/all/disable_ipv6");
    a.start("100mbit");
    a.program(
        GROUP,
        a.reservation(
            "1mbit", List.of(Member.loopback(a.id()), Member.loopback(c.id())), Map.of(c, b)));

    a.deliver(3, a.v4(), c, c.v4());

    assertThat(a.traffic(GROUP).packets()).isEqualTo(3);
    assertThat(a.allocator.inspect(GROUP).join()).isEmpty();
  }

  @Test
  void forgedTrafficFromOutsideTheStructureGetsNoReservation() throws IOException {
    Router outsider = router();
    outsider.link(a);
    outsider.route(c, a);

    outsider.namespace.ip("address add 192.0.2.7 dev lo\naddress add 2001:db8:a::7 dev lo");
    establish("100mbit");

    outsider.deliver(3, "192.0.2.7", c, c.v4());
    outsider.deliver(3, "2001:db8:a::7", c, c.v6());

    assertThat(a.traffic(GROUP)).isEqualTo(ClassCounters.NONE);
    assertThat(b.traffic(GROUP)).isEqualTo(ClassCounters.NONE);
    assertThat(carriedByB()).isEqualTo(2);
  }

  @Test
  void neverSteersAPacketBackWhereItCameFrom() throws IOException {
    a.start("100mbit");
    b.start("100mbit");
    a.program(GROUP, atA());
    b.program(GROUP, b.reservation("1mbit", members(), Map.of(a, a, c, a)));

    assertThat(carriedByB()).isZero();
    assertThat(a.traffic(GROUP).packets()).isEqualTo(2);
  }

  @Test
  void fallsBackWhileTheLinkIsDownOrTheNeighbourIsGone() throws IOException {
    establish("100mbit");

    b.sh("ip link set to1 down");
    eventually(() -> assertThat(a.allocator.up()).containsExactly("to3"));
    assertThat(carriedByB()).isZero();
    assertThat(a.tryProgram(GROUP, atA())).isEmpty();
    assertThat(a.allocator.inspect(GROUP).join()).containsExactly("the link to 10.0.0.2 is down");

    b.attach(a, "to1");
    eventually(() -> assertThat(carriedByB()).isEqualTo(2));
    eventually(() -> assertThat(b.allocator.inspect(GROUP).join()).isEmpty());

    a.allocator.neighbours(Map.of());
    assertThat(a.allocator.inspect(GROUP).join()).isNotEmpty();
    assertThat(carriedByB()).isZero();
    assertThat(a.allocator.repairs() + b.allocator.repairs()).isZero();
  }

  @Test
  void everyPacketIsReservedWhileTheLayersChange() throws IOException {
    establish("100mbit");
    Reservation direct = a.reservation("1mbit", members(), Map.of(c, c));
    SortedMap<NodeId, Bandwidth> both = new TreeMap<>(atA().rates());
    both.putAll(direct.rates());
    DatagramSocket sender = a.socket(a.v4(), 0);
    DatagramSocket receiver = c.socket(c.v4(), 0);

    int sent = 0;
    for (int round = 0; round < 40; round++) {
      List<Reservation.Steering> layers =
          new ArrayList<>(List.of(atA().layers().get(0), direct.layers().get(0)));
      Collections.rotate(layers, round);
      CompletableFuture<List<String>> change =
          a.allocator.program(GROUP, Optional.of(new Reservation(a.id(), both, layers)));
      do {
        Router.send(sender, receiver, 100);
        Router.receive(receiver, 100);
        sent++;
      } while (!change.isDone());
      assertThat(change.join()).isEmpty();
    }

    assertThat(a.traffic(GROUP).packets()).isEqualTo(sent);
  }

  @Test
  void neighboursOnOneSegmentShareAClassAndMayBeSteeredBetween() throws IOException {
    shareASegment();
    establish("100mbit");

    assertThat(carriedByB()).isEqualTo(2);
    assertThat(b.sh("tc class show dev lan classid c05e:10")).contains("rate 2Mbit");
  }
}
