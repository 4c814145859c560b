package copse.it.group;

import static copse.proto.admin.v1.GroupState.GROUP_STATE_DEGRADED;
import static copse.proto.admin.v1.GroupState.GROUP_STATE_UP;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import copse.core.value.Bandwidth;
import copse.it.Result;
import copse.lab.layout.Addressing;
import copse.lab.traffic.Flow;
import copse.lab.traffic.Transfer;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** A group is a floor, and says UP only while it delivers. */
class DeliveryIT extends TriangleLab {
  private static final Duration PROMISED = Duration.ofSeconds(10);
  private static final Duration PATIENCE = Duration.ofMinutes(1);
  private static final String MEND = "nft delete table netdev circuit";

  @Test
  void aFirewallOffTheRoutedPathIsGoneRoundOrNamed() throws IOException {
    bed.sh("hub", FILTER.formatted("forward", "oifname != site0 iifname != site0 drop")).ok();
    try {
      assertThat(bed.sh("a", "copse group create g --bandwidth 5mbit --members " + SITES).err())
          .contains("hub, between ", "chain f of table inet other", "accept the sites' traffic");
      create(SITES + " --bandwidth 5mbit --alpha 3");
      assertThat(bed.links(shown("a"))).contains("a-c");
      assertThat(stream(Duration.ofMillis(500)).finish().lost()).isZero();
    } finally {
      bed.sh("hub", UNFILTER).ok();
    }
  }

  @Test
  void aLossyCircuitIsLocatedAndCountedAndTheGroupMoves() throws IOException {
    create(SITES + " --bandwidth 5mbit");
    await().pollDelay(Duration.ofSeconds(2)).until(() -> state("a") == GROUP_STATE_UP);
    loseEveryFourth("c", "hub");
    try (Transfer call = stream(PATIENCE)) {
      await()
          .atMost(PROMISED.multipliedBy(2))
          .untilAsserted(
              () -> assertThat(bed.links(shown("a"))).contains("a-c").doesNotContain("c-hub"));
      long lost = call.stop().lost();
      JsonNode loss = shown("a").path("losses").get(0);
      assertThat(List.of(loss.path("router").asText(), loss.path("neighbour").asText()))
          .containsExactly("hub", "c");
      assertThat(loss.path("packets").asLong()).isBetween(lost / 3, lost + 3);
      assertThat(bed.scrape("c"))
          .containsPattern("copse_group_lost_packets_total\\{.*router=\"hub\"");
      awaitState(GROUP_STATE_UP, PATIENCE);
      assertThat(stream(Duration.ofMillis(500)).finish().lost()).isZero();

      List<JsonNode> events = history("c");
      assertThat(events)
          .map(event -> event.path("kind").asText())
          .containsSubsequence("created", "loss", "moved");
      assertThat(first("loss", events).path("message").asText())
          .isEqualTo(
              "lost " + shown("a").at("/losses/0/packets") + " packets on the link from hub to c");
      assertThat(first("moved", events).path("message").asText())
          .startsWith("moved off hub - c onto a - c: hub, on its link to c: it lost");
    } finally {
      bed.sh("c", MEND).ok();
    }
  }

  @Test
  void excessIsInAHistoryThatOutlivesARestartAndTheGroup() throws IOException {
    create(SITES + " --send 1mbit --police");
    long lost = bed.lab().send(flow("4mbit", Duration.ofMillis(1500))).finish().lost();
    bed.sh("hub", "sleep 1.5; copse group set g --priority 2; sleep 1").ok();
    List<JsonNode> before = history("a");
    assertThat(before)
        .map(event -> event.path("kind").asText())
        .containsExactly("created", "excess", "excess", "changed");
    assertThat(messages(before))
        .anyMatch(text -> text.matches("a sent \\d+ bytes over its rate"))
        .anyMatch(text -> text.matches("dropped \\d+ packets of excess on the link from a to hub"))
        .anyMatch(text -> text.matches("changed by \\w+@hub: priority 2 \\(was 4\\)"));
    assertThat(before.stream().mapToLong(event -> event.path("packets").asLong()).sum())
        .isBetween(lost, lost + 10);

    bed.lab().kill(bed.router("a"));
    bed.lab().start(bed.router("a"));
    bed.lab().awaitAgents(PATIENCE);
    bed.lab().send(flow("200kbit", Duration.ofMillis(300))).finish();
    bed.sh("c", "sleep 1; copse group delete g").ok();

    List<JsonNode> after = history("a");
    assertThat(after).isEqualTo(history("hub")).hasSize(5);
    assertThat(messages(after))
        .containsSequence(messages(before))
        .last()
        .asString()
        .matches("deleted by \\w+@c");
  }

  private static List<String> messages(List<JsonNode> events) {
    return events.stream().map(event -> event.path("message").asText()).toList();
  }

  /** Of the latest group named g. */
  private static List<JsonNode> history(String router) {
    JsonNode told = bed.sh(router, "copse group history g --json").json();
    assertThat(told.path("unanswered")).isEmpty();
    List<JsonNode> events = Lists.newArrayList(told.path("events"));
    JsonNode latest = Iterables.getLast(events).path("group_id");
    return events.stream().filter(event -> event.path("group_id").equals(latest)).toList();
  }

  private static JsonNode first(String kind, List<JsonNode> events) {
    return events.stream()
        .filter(event -> event.path("kind").asText().equals(kind))
        .findFirst()
        .orElseThrow();
  }

  @Test
  void aFirewallThatPassesProbesAndDropsTheStreamHasTheGroupStepAsideUntilItIsGone()
      throws IOException {
    create(SITES + " --bandwidth 5mbit --alpha 1.2");
    bed.sh("hub", FILTER.formatted("forward", "udp dport 5004 drop")).ok();
    try (Transfer call = stream(PATIENCE)) {
      await().atMost(PROMISED.multipliedBy(2)).until(() -> shown("a").path("bypassed").asBoolean());
      assertThat(call.stop().received()).isPositive();
      assertThat(shown("c").path("trouble").toString())
          .contains("hub, between ", "its firewall dropped");
      assertThat(stream(Duration.ofSeconds(3)).finish().lost()).isZero();
      assertThat(state("hub")).isEqualTo(GROUP_STATE_DEGRADED);
      Result verified = bed.sh("a", "copse group verify g");
      assertThat(verified.exit()).isOne();
      assertThat(verified.out())
          .containsPattern("(?m)^hub +its firewall dropped")
          .doesNotContain("ip rule");
      assertThat(verified.err()).contains("stepped aside to ordinary routes");
    } finally {
      bed.sh("hub", UNFILTER).ok();
    }
    awaitState(GROUP_STATE_UP, PATIENCE);
    assertThat(bed.linksCrossedBy(flow("4mbit", Duration.ofSeconds(1))))
        .containsExactly("a-hub", "c-hub");
  }

  @Test
  @Tag("full")
  void aFirewallThatThePacketsWouldMeetAnywayChangesNothing() throws IOException {
    create(SITES + " --bandwidth 5mbit");
    for (String router : List.of("a", "c")) {
      bed.sh(router, FILTER.formatted("forward", "udp dport 5004 drop")).ok();
      try (Transfer blocked = stream(PATIENCE)) {
        await().during(PROMISED).atMost(PATIENCE).until(() -> state("hub") == GROUP_STATE_UP);
        assertThat(blocked.stop().received()).isZero();
        assertThat(bed.links(shown("a"))).containsExactly("a-hub", "c-hub");
      } finally {
        bed.sh(router, UNFILTER).ok();
      }
    }
  }

  @Test
  @Tag("full")
  void aCircuitThatOrdinaryRoutingUsesTooIsCountedExactlyAndKept() throws IOException {
    create("a=172.16.1.0/24,c=172.16.3.0/24 --bandwidth 5mbit --alpha 1");
    await().pollDelay(Duration.ofSeconds(2)).until(() -> state("a") == GROUP_STATE_UP);
    loseEveryFourth("c", "a");
    try {
      long lost = stream(Duration.ofSeconds(8)).finish().lost();
      await()
          .untilAsserted(
              () ->
                  assertThat(shown("a").at("/losses/0/packets").asLong())
                      .as("with those of the sender's ten to warm up")
                      .isBetween(lost + 2, lost + 3));
      assertThat(state("c")).isEqualTo(GROUP_STATE_DEGRADED);
      assertThat(shown("a").path("bypassed").asBoolean()).isFalse();
    } finally {
      bed.sh("c", MEND).ok();
    }
    await().atMost(PATIENCE).until(() -> state("c") == GROUP_STATE_UP);
  }

  static Stream<Arguments> harms() {
    return Stream.of(
        arguments(
            "a",
            "ip route add default dev eth1 table 7; ip rule add iif site0 table 7",
            "ip rule del table 7; ip route flush table 7",
            "steering.rule-priority"),
        arguments(
            "a",
            "ip -6 route add default dev site0 table 7; ip -6 rule add priority 5 from fd00:172:1::/64 table 7",
            "ip -6 rule del priority 5; ip -6 route flush table 7",
            "sends the group's packets through site0"),
        arguments(
            "a",
            "nft 'add table inet other; add chain inet other n { type nat hook postrouting priority 100; }; add rule inet other n ip saddr 172.16.1.0/24 masquerade'",
            UNFILTER,
            "source NAT"),
        arguments(
            "c",
            "sysctl -w net.ipv4.conf.all.rp_filter=0 net.ipv4.conf.eth1.rp_filter=1",
            "sysctl -w net.ipv4.conf.eth1.rp_filter=0",
            "set rp_filter to 2"),
        arguments(
            "c",
            FILTER.formatted("prerouting", "meta l4proto udp fib saddr . iif oif missing drop"),
            UNFILTER,
            "reverse-path rule"),
        arguments(
            "hub",
            FILTER.formatted("forward", "oifname != site0 iifname != site0 ct state new drop"),
            UNFILTER,
            "firewall"));
  }

  @ParameterizedTest
  @MethodSource("harms")
  @Tag("full")
  void aHarmThatComesLaterIsNamedWithItsRouterAndFixUntilItIsGone(
      String router, String harm, String undo, String fix) throws IOException {
    create(SITES + " --bandwidth 5mbit --alpha 1.2");
    bed.sh(router, harm).ok();
    try (Transfer call = stream(PATIENCE)) {
      awaitState(GROUP_STATE_DEGRADED, PROMISED.multipliedBy(2));
      await()
          .untilAsserted(
              () ->
                  assertThat(bed.sh("hub", "copse group show g").ok())
                      .containsPattern("Trouble +" + router + "[:,] .*" + fix));
      assertThat(call.stop().sent()).isPositive();
    } finally {
      bed.sh(router, undo).ok();
    }
    awaitState(GROUP_STATE_UP, PATIENCE);
    bed.sh("a", "copse group verify g").ok();
  }

  /** Before any rule of the router's, as a circuit would. */
  private static void loseEveryFourth(String at, String from) {
    bed.sh(
            at,
            "nft 'add table netdev circuit; add chain netdev circuit in { type filter hook ingress device %s priority 0; }; add rule netdev circuit in udp dport 5004 numgen inc mod 4 0 drop'"
                .formatted(bed.port(at, from)))
        .ok();
  }

  private static Transfer stream(Duration time) throws IOException {
    return bed.lab().send(flow("1mbit", time));
  }

  /** From a's host to c's. */
  private static Flow flow(String rate, Duration time) {
    return new Flow(
        List.of(Flow.End.host(bed.layout(), Addressing.V4, bed.router("a"))),
        List.of(Flow.End.host(bed.layout(), Addressing.V4, bed.router("c"))),
        Bandwidth.parse(rate),
        time,
        new Flow.Headers(Optional.empty(), 5004, 0, Flow.Headers.USUAL_TTL));
  }
}
