package copse.allocator;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Event;
import copse.core.api.Reservation;
import copse.core.value.Member;
import copse.core.value.Prefix;
import copse.core.value.Selector;
import java.io.IOException;
import java.net.MulticastSocket;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Multicast from a's site to c's, beside the operator's firewall and guests. */
class MulticastPolicyTest extends Conference {
  private static final Selector STREAMS = selector(List.of(), RANGE_V4, RANGE_V6);
  private static final String FORWARD =
      "nft 'add table %1$s other; add chain %1$s other aside; add chain %1$s other through { type filter hook forward priority 0; %2$s }; %3$s'";
  private static final String CLOSED = FORWARD.formatted("inet", "policy drop;", "");

  private MulticastSocket listener;

  @BeforeEach
  void start() {
    startAll();
    listener = listener(host(c), "site");
  }

  @Test
  void aRouterWhoseFirewallCouldDropRefusesAndShowsTheGrant() {
    List<String> closed =
        List.of(
            CLOSED,
            withRules("through udp dport 5004 drop"),
            withRules("through reject"),
            withRules("through jump aside", "aside drop"),
            withRules("through iifname vmap { to1 : drop }"),
            "iptables-nft -A FORWARD -j REJECT; ip6tables-nft -P FORWARD DROP",
            "iptables-legacy -P FORWARD DROP; ip6tables-legacy -A FORWARD -j REJECT");
    for (String firewall : closed) {
      b.sh(firewall);

      eventually(
          () ->
              assertThat(attempt(b, site(a), site(c)))
                  .as(firewall)
                  .singleElement()
                  .asString()
                  .endsWith("multicast-past-firewall: [239.1.1.0/24, \"ff3e::8000:0/112\"]"));
      b.sh(
          "nft delete table inet other || nft delete table ip filter\\; delete table ip6 filter || :");
    }
  }

  @Test
  void aFirewallThatCannotDropForwardedPacketsNeedsNoGrant() throws IOException {
    b.sh(withRules("through tcp flags syn tcp option maxseg size set 1400", "aside drop"));
    b.sh(
        "nft 'add chain inet other in { type filter hook input priority 0; }; add rule inet other in tcp dport 22 drop'");
    b.sh(
        "iptables-legacy -t mangle -A FORWARD -p tcp --syn -j TCPMSS --clamp-mss-to-pmtu; ip6tables-legacy -A FORWARD -j ACCEPT");
    program(GROUP, STREAMS, site(a), site(c));

    assertThat(delivered(2)).isEqualTo(2);
  }

  @Test
  void aRouterThatForwardsNothingNeedsNoGrant() {
    c.sh(CLOSED);

    assertThat(attempt(c, site(a), c.member())).isEmpty();
  }

  @Test
  void aRouterThatWouldForwardOnlyAfterAFailureNeedsItsGrantBeforehand() {
    b.sh(CLOSED);
    Reservation row = at(b, site(a), site(c));
    Reservation standingBy =
        new Reservation(
            b.id(),
            row.rates(),
            row.layers(),
            Optional.empty(),
            STREAMS,
            Map.of(),
            Map.of(),
            Map.of(),
            List.of(),
            true);

    assertThat(b.tryProgram(GROUP, standingBy))
        .singleElement()
        .asString()
        .contains("multicast-past-firewall");
  }

  @Test
  void theAgentHearsOfAFirewallThatClosesWithoutAWordUnderAnIdleGroup() {
    program(GROUP, STREAMS, site(a), site(c));
    BlockingQueue<Event> events = new LinkedBlockingQueue<>();
    b.allocator.watch(events::add);
    b.sh("iptables-legacy -A FORWARD -p tcp -j ACCEPT");
    eventually(() -> assertThat(events).contains(new Event.Reconfigured(true)));
    events.clear();

    b.sh("iptables-legacy -P FORWARD DROP");

    eventually(() -> assertThat(events).hasAtLeastOneElementOfType(Event.Reconfigured.class));
    assertThat(b.hazards(GROUP)).singleElement().asString().contains("multicast-past-firewall");
  }

  @Test
  void aLaterFirewallStopsTheStreamUntilItsRangeIsGranted() throws IOException {
    program(GROUP, STREAMS, site(a), site(c));
    for (Router router : List.of(a, b, c)) {
      router.sh(CLOSED);
      assertThat(router.hazards(GROUP))
          .singleElement()
          .asString()
          .contains("chain through of table inet other");
      assertThat(delivered(0)).isZero();
      assertThat(router.tryProgram(GROUP, at(router, site(a), site(c))))
          .as("it can still change")
          .isEmpty();

      router.pastFirewall = List.of(Prefix.parse("239.0.0.0/8"));
      router.restart("20mbit", Map.of(GROUP, at(router, site(a), site(c))));
      router.allocator.neighbours(router.neighbours);
      router.allocator.inspect(GROUP).join();
      assertThat(delivered(1)).isEqualTo(1);

      router.sh("nft delete table inet other");
      assertThat(router.hazards(GROUP)).isEmpty();
      assertThat(delivered(2)).isEqualTo(2);
    }
  }

  @Test
  void aGuestWithAMembersAddressDoesNotGetIn() throws IOException {
    Router guest = router();
    guest.link(a);
    a.sh("ip link set " + a.port(guest) + " allmulticast on");
    guest.namespace.ip("address add 172.16.1.77 dev to1\naddress add fd16:1::77 dev to1");
    program(GROUP, STREAMS, site(a), site(c));

    multicast(guest, "172.16.1.77", "to1", ADDRESSES.get(0), 8, 200);
    multicast(guest, "fd16:1::77", "to1", ADDRESSES.get(1), 8, 200);
    multicast(a, 8, 100);

    assertThat(heard(listener, 2)).containsExactly(100, 100);
  }

  private static String withRules(String... rules) {
    return FORWARD.formatted(
        "inet", "", "add rule inet other " + String.join("; add rule inet other ", rules));
  }

  private Reservation at(Router router, Member... members) {
    return inRow(router, List.of(a, b, c), List.of(members), STREAMS, Optional.empty());
  }

  /** The problems that a router has with the group, which it then gives up. */
  private List<String> attempt(Router router, Member... members) {
    List<String> problems = router.tryProgram(GROUP, at(router, members));
    assertThat(router.tryProgram(GROUP, at(router, members))).as("asked again").isEqualTo(problems);
    router.remove(GROUP);
    return problems;
  }

  private int delivered(int expected) throws IOException {
    multicast(a, 8, 100);
    return heard(listener, expected).size();
  }
}
