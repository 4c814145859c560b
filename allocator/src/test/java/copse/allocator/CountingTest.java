package copse.allocator;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Event;
import copse.core.value.Counts;
import copse.core.value.Selector;
import copse.core.value.Volume;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.MulticastSocket;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What routers count of a group between the sites of a and c, for their neighbours to compare. */
class CountingTest extends Conference {
  private static final Volume TWENTY = new Volume(20, 10 * (128 + 148));

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void whatOneRouterSendsTheNextTakes(boolean firewalled) throws IOException {
    if (firewalled) {
      List.of(a, b, c)
          .forEach(
              router ->
                  hook(router, "prerouting -150 meta mark set 7; forward 0 ct state invalid drop"));
    }
    start();
    assertThat(stream(20)).hasSize(20);
    assertThat(
            List.of(
                a.counts(GROUP).sent().get("to2"),
                b.counts(GROUP).taken().get("to1"),
                b.counts(GROUP).sent().get("to3"),
                c.counts(GROUP).taken().get("to2")))
        .containsOnly(TWENTY);
    for (Router router : List.of(a, b, c)) {
      assertThat(router.counts(GROUP).left()).isEqualTo(router.counts(GROUP).entered());
      assertThat(router.hazards(GROUP)).isEmpty();
    }
  }

  @Test
  void multicastIsCountedOnEachLinkAndNeverAsAFirewallsLoss() throws IOException {
    List.of(a, b, c).forEach(router -> hook(router, "input 0 tcp dport 23 drop"));
    startAll();
    program(GROUP, selector(List.of(), RANGE_V4, RANGE_V6), site(a), site(c));
    MulticastSocket screen = listener(host(c), "site");
    multicast(a, 8, 100);
    assertThat(heard(screen, 2)).hasSize(2);
    assertThat(
            List.of(
                a.counts(GROUP).sent().get("to2"),
                b.counts(GROUP).taken().get("to1"),
                b.counts(GROUP).sent().get("to3"),
                c.counts(GROUP).taken().get("to2")))
        .containsOnly(new Volume(2, 128 + 148));
    assertThat(List.of(b.counts(GROUP).entered(), b.counts(GROUP).left())).containsOnly(Map.of());
  }

  @ParameterizedTest
  @ValueSource(strings = {"prerouting -300", "forward 0", "postrouting 0"})
  void whatAFirewallDropsIsTheRoutersLossAndNotTheLinks(String where) throws IOException {
    hook(b, where + " udp dport 5004 numgen inc mod 4 0 drop");
    start();
    assertThat(stream(15)).hasSize(15);
    Counts counts = b.counts(GROUP);
    assertThat(counts.taken()).containsEntry("to1", TWENTY);
    assertThat(counts.entered().get("to1").packets() - counts.left().get("to1").packets())
        .isEqualTo(5);
  }

  @Test
  void aTracerouteIsNoLoss() throws IOException {
    hook(b, "forward 0 tcp dport 23 drop");
    start();
    host(a).sh("echo 2 > /proc/sys/net/ipv4/ip_default_ttl");
    assertThat(stream(10)).hasSize(10);
    assertThat(b.counts(GROUP).left().get("to1")).isEqualTo(b.counts(GROUP).entered().get("to1"));
  }

  @Test
  void whatTheLastRouterTranslatesHasStillArrived() throws IOException {
    hook(c, "prerouting -100 udp dport 5004 dnat ip to 10.0.0.3");
    start();
    assertThat(stream(10)).hasSize(10);
    assertThat(c.counts(GROUP).taken()).containsEntry("to2", TWENTY);
  }

  @Test
  void sourceNatIsNamedAndVoidsTheComparisonUntilItIsGone() throws IOException {
    start();
    BlockingQueue<Event> events = new LinkedBlockingQueue<>();
    a.allocator.watch(events::add);
    long series = a.counts(GROUP).series();
    hook(a, "postrouting 100 meta nfproto ipv4 snat ip to 10.0.0.1");
    eventually(() -> assertThat(events).contains(new Event.Reconfigured(true)));
    assertThat(stream(20)).hasSize(20);
    eventually(() -> assertThat(events).contains(new Event.Busy(Set.of(GROUP))));
    assertThat(a.counts(GROUP).series()).isNotEqualTo(series);
    assertThat(a.hazards(GROUP)).singleElement().asString().contains("source NAT");
    a.sh("nft delete table inet other");
    eventually(() -> assertThat(a.hazards(GROUP)).isEmpty());
  }

  @Test
  void aGroupThatGoesTakesItsCountersWithIt() throws IOException {
    hook(b, "forward 0 tcp dport 23 drop");
    start();
    assertThat(stream(20)).hasSize(20);
    assertThat(b.sh("nft list table inet copse")).contains("counter packets 20");
    b.remove(GROUP);
    assertThat(b.sh("nft list table inet copse")).doesNotContain("counter packets");
  }

  private void start() {
    startAll();
    program(GROUP, Selector.UNICAST, site(a), site(c));
  }

  /** Sends ten datagrams of each family. */
  private List<Integer> stream(int expected) throws IOException {
    DatagramSocket receiver = host(c).socket("::", PORT);
    for (boolean v4 : List.of(true, false)) {
      DatagramSocket sender = host(a).socket(v4 ? hostV4(a) : hostV6(a), 0);
      for (int i = 0; i < 10; i++) {
        sender.send(
            new DatagramPacket(
                new byte[100], 100, new InetSocketAddress(v4 ? hostV4(c) : hostV6(c), PORT)));
      }
    }
    return heard(receiver, expected);
  }
}
