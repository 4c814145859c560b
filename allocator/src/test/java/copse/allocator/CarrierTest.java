package copse.allocator;

import static org.assertj.core.api.Assertions.assertThat;

import copse.allocator.layout.Gateways;
import copse.allocator.reconcile.Reconciler;
import copse.core.value.Address;
import java.io.IOException;
import java.net.DatagramSocket;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The nexthop objects, by which the kernel leaves a dead link with no allocator running. */
class CarrierTest extends Triangle {
  private static final String ROUTES = "ip route show table all proto 213";

  @ParameterizedTest
  @CsvSource({"1, 10.0.0.2", "0, 10.0.0.2", "1, fe80::2", "0, fe80::2"})
  void withTheAllocatorStoppedPacketsLeaveALinkThatLosesItsCarrier(int compatMode, String gateway)
      throws IOException {
    compatMode(compatMode);
    a.neighbours.put(
        b.id(), new Gateways("to2", Address.tryParse(gateway), Address.tryParse("fe80::2")));
    establish("100mbit");
    assertThat(a.allocator.inspect(GROUP).join()).isEmpty();
    a.stop();
    assertThat(carriedByB()).isEqualTo(2);
    DatagramSocket receiver = c.socket(c.v6(), 0);
    DatagramSocket connected = a.socket(a.v6(), 0);
    connected.connect(receiver.getLocalSocketAddress());
    Router.send(connected, receiver, 100);
    Router.receive(receiver, 100);

    b.sh("ip link set to1 down");

    eventually(() -> assertThat(a.sh(ROUTES)).isEmpty());
    assertThat(carriedByB()).isZero();
    Router.send(connected, receiver, 100);
    Router.receive(receiver, 100);

    a.restart("100mbit", Map.of(GROUP, atA()));
    a.allocator.neighbours(a.neighbours);
    b.attach(a, "to1");
    eventually(() -> assertThat(carriedByB()).isEqualTo(2));
    assertThat(a.allocator.repairs()).isZero();
  }

  @Test
  void soDoThoseInATunnelWithoutAGateway() throws IOException {
    String mac = "address 02:00:00:00:00:01 arp off";
    a.sh("ip link set to2 " + mac);
    b.sh("ip link set to1 " + mac);
    a.neighbours.put(b.id(), new Gateways("to2", Optional.empty(), Optional.empty()));
    establish("100mbit");
    a.stop();
    assertThat(a.sh("ip nexthop")).hasLineCount(2).doesNotContain("via");
    assertThat(carriedByB()).isEqualTo(2);

    b.sh("ip link set to1 down");

    eventually(() -> assertThat(a.sh(ROUTES)).isEmpty());
    assertThat(carriedByB()).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void anEarlierReleasesRoutesAndThenItsOwnAreAdoptedWithoutLosingAPacket(int compatMode)
      throws IOException {
    compatMode(compatMode);
    establish("100mbit");
    String whole = a.sh(ROUTES + "; ip nexthop");
    a.stop();
    a.namespace.ip(
        """
        route replace default via 10.0.0.2 dev to2 onlink table 29001 proto 213
        route replace ::/0 via fe80::2 dev to2 onlink table 29001 proto 213""");
    a.sh("ip nexthop flush");

    for (int restarts = 0; restarts < 2; restarts++) {
      CompletableFuture<Void> restart =
          CompletableFuture.runAsync(() -> a.restart("100mbit", Map.of(GROUP, atA())));
      do {
        assertThat(carriedByB()).isEqualTo(2);
      } while (!restart.isDone());
      restart.join();

      assertThat(a.sh(ROUTES + "; ip nexthop")).isEqualTo(whole);
      assertThat(a.allocator.repairs()).isZero();
    }
  }

  @Test
  void anotherGatewayGetsAnotherObjectAndTheOldOneGoes() throws IOException {
    establish("100mbit");
    String id = a.sh("ip -4 nexthop").split(" ")[1];
    b.sh("ip address add fe80::22/64 dev to1");

    a.allocator.neighbours(
        Map.of(b.id(), new Gateways("to2", Optional.empty(), Address.tryParse("fe80::22"))));

    assertThat(a.allocator.inspect(GROUP).join()).isEmpty();
    assertThat(a.sh("ip nexthop").lines())
        .hasSize(2)
        .allMatch(line -> line.contains("via fe80::22 ") && !line.contains(id));
    assertThat(carriedByB()).isEqualTo(2);
  }

  @Test
  void objectsThatSomeoneDeletesOrChangesArePutBackAndOthersAreLeftAlone() throws IOException {
    a.sh("ip nexthop add id 7 via 10.0.0.3 dev to3 onlink");
    Reconciler unwatched = a.unwatched(Map.of(GROUP, atA()));
    List<String> whole = a.kernel();
    String id = a.sh("ip -4 nexthop show dev to2").split(" ")[1];

    for (String damage :
        List.of(
            "ip nexthop flush dev to2",
            "ip route del default table 29001",
            "ip nexthop replace id ID via 10.0.0.3 dev to3 onlink",
            "ip nexthop del id ID; ip nexthop add id ID group 7",
            "ip nexthop add id 8 dev to2 proto 213; ip route replace default nhid 8 table 29001",
            "ip nexthop add id 8 dev to2 proto 213")) {
      a.sh(damage.replace("ID", id));
      assertThat(a.kernel()).as(damage).isNotEqualTo(whole);

      unwatched.hops().reconcile();

      assertThat(a.kernel()).as(damage).isEqualTo(whole);
    }

    a.sh("ip route del default table 29001");
    assertThat(a.namespace.call(KernelHost::removeAll)).contains("nexthop " + id);
    assertThat(a.sh("ip nexthop")).hasLineCount(1).startsWith("id 7 ");
  }

  @Test
  void theyAreBackAfterALossOfCarrierThatWasTooShortToSee() throws IOException {
    establish("100mbit");

    b.namespace.ip("link set to1 down\nlink set to1 up");
    b.attach(a, "to1");

    eventually(() -> assertThat(carriedByB()).isEqualTo(2));
  }

  private void compatMode(int mode) {
    a.sh("echo " + mode + " > /proc/sys/net/ipv4/nexthop_compat_mode");
  }
}
