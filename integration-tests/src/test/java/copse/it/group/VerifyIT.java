package copse.it.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.fasterxml.jackson.databind.JsonNode;
import copse.it.Result;
import copse.it.Testbed;
import copse.lab.layout.LabOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * What {@code verify}, {@code show} and {@code doctor} say of set-ups that harm a group. Routing
 * goes from a straight to c, and the structure is a-hub-c.
 */
class VerifyIT {
  private static final String SITES =
      "a=172.16.1.0/24+fd00:172:1::/64,hub=172.16.2.0/24+fd00:172:2::/64,c=172.16.3.0/24+fd00:172:3::/64";
  private static final String FILTER =
      "nft 'add table inet other; add chain inet other f { type filter hook %s priority 0; }; add rule inet other f %s'";
  private static final String UNFILTER = "nft delete table inet other";

  private static Testbed bed;

  @BeforeAll
  static void start(@TempDir Path directory) throws IOException {
    bed =
        Testbed.up(
            "verify",
            Files.writeString(
                directory.resolve("network.csv"),
                "source,target,cost\na,hub,10\nhub,c,10\na,c,15\n"),
            LabOptions.DEFAULT.withFamily(LabOptions.Family.DUAL).withHosts());
  }

  @AfterAll
  static void stop() throws IOException {
    if (bed != null) {
      bed.close();
    }
  }

  @AfterEach
  void deleteTheGroup() {
    bed.sh("a", "copse group delete g").ok();
  }

  @ParameterizedTest
  @CsvSource({
    "--bandwidth 5mbit, 12",
    "'--send 0,a=2mbit --multicast 239.1.1.1,ff3e::1 --match udp:5004', 24",
    "--send 16kbit --match dscp:ef, 12"
  })
  void probesPassASoundGroupAndLeaveNoTrace(String options, int probes) {
    create(SITES + " " + options);
    Map<String, List<String>> before = bed.kernels();

    JsonNode verified = bed.sh("c", "copse group verify g --json").json();

    assertThat(verified.path("probes"))
        .hasSize(probes)
        .allSatisfy(
            probe -> {
              assertThat(probe.path("received").asInt()).as("%s", probe).isEqualTo(5);
              assertThat(probe.path("round_trip_us").isNumber()).as("%s", probe).isTrue();
            })
        .anySatisfy(probe -> assertThat(probe.path("path_mtu").asInt()).isEqualTo(1500));
    assertThat(bed.sh("a", "copse group show g").ok()).doesNotContain("Trouble");
    assertThat(bed.kernels().get("hub").stream().filter(line -> line.contains("table ")))
        .containsExactlyElementsOf(
            before.get("hub").stream().filter(line -> line.contains("table ")).toList());
  }

  static Stream<Arguments> harms() {
    return Stream.of(
        arguments(
            "a",
            "ip route add default dev eth1 table 7; ip rule add iif site0 table 7",
            "ip rule del table 7; ip route flush table 7",
            "steering.rule-priority"),
        arguments(
            "hub",
            "ip -6 route add default dev site0 table 7; ip -6 rule add priority 5 from fd00:172:1::/64 table 7",
            "ip -6 rule del priority 5; ip -6 route flush table 7",
            "sends the group's packets through site0"),
        arguments(
            "a",
            "nft 'add table inet other; add chain inet other n { type nat hook postrouting priority 100; }; add rule inet other n ip saddr 172.16.1.0/24 masquerade'",
            UNFILTER,
            "exempt the members' sites from source NAT"),
        arguments(
            "c",
            "sysctl -w net.ipv4.conf.all.rp_filter=0 net.ipv4.conf.eth1.rp_filter=1",
            "sysctl -w net.ipv4.conf.eth1.rp_filter=0",
            "set rp_filter to 2"),
        arguments(
            "c",
            FILTER.formatted("prerouting", "meta l4proto udp fib saddr . iif oif missing drop"),
            UNFILTER,
            "reverse-path check"),
        arguments("hub", FILTER.formatted("forward", "ct state new drop"), UNFILTER, "firewall"));
  }

  @ParameterizedTest
  @MethodSource("harms")
  @Tag("full")
  void aHarmIsNamedWithItsRouterAndFixUntilItIsGone(
      String router, String harm, String undo, String fix) {
    create(SITES + " --bandwidth 5mbit");
    bed.sh(router, harm).ok();
    try {
      assertNamed(router, fix);
    } finally {
      bed.sh(router, undo).ok();
    }

    assertThat(bed.sh("a", "copse group show g").ok()).doesNotContain("Trouble");
    bed.sh("a", "copse group verify g").ok();
  }

  @Test
  void showProbesOnlyPastRulesThatAreNew() {
    create(SITES + " --bandwidth 5mbit");
    assertThat(packetsOfShow()).as("without a firewall").isZero();
    bed.sh("hub", FILTER.formatted("forward", "tcp dport 23 drop")).ok();
    try {
      assertThat(packetsOfShow()).as("with a new one").isPositive();
      assertThat(packetsOfShow()).as("with the same one").isZero();
      bed.sh("hub", "nft add rule inet other f meta l4proto udp drop").ok();
      assertThat(bed.sh("a", "copse group show g").ok()).containsPattern("Trouble +hub: ");
    } finally {
      bed.sh("hub", UNFILTER).ok();
    }
  }

  /** What the group's class at the hub carries while a sound group is shown. */
  private static long packetsOfShow() {
    String count =
        "tc -s class show dev %s classid c05e:10 | awk '/Sent/ { print $4 }'"
            .formatted(bed.port("hub", "c"));
    long before = Long.parseLong(bed.sh("hub", count).ok().strip());
    assertThat(bed.sh("a", "copse group show g").ok()).doesNotContain("Trouble");
    return Long.parseLong(bed.sh("hub", count).ok().strip()) - before;
  }

  @Test
  void multicastPastAFirewallWaitsForTheGrantThatTheRefusalShows() throws IOException {
    String create =
        "copse group create g --members a=172.16.1.0/24,c=172.16.3.0/24 --send 1mbit --multicast 239.1.1.0/24";
    Path config = bed.layout().directory(bed.router("c")).resolve("copsed.yaml");
    String reload = "kill -HUP " + bed.lab().agent(bed.router("c")).orElseThrow().pid();
    String settings = Files.readString(config);
    bed.sh("c", FILTER.formatted("forward", "tcp dport 23 drop")).ok();
    try {
      Result refused = bed.sh("a", create);
      String line = "multicast-past-firewall: [239.1.1.0/24]";
      assertThat(refused.exit()).isEqualTo(1);
      assertThat(refused.err()).contains("chain f of table inet other", line);

      Files.writeString(config, settings + line + "\n");
      bed.sh("c", reload).ok();
      await().untilAsserted(() -> bed.sh("a", create).ok());
      bed.sh("a", "copse group verify g").ok();

      Files.writeString(config, settings);
      bed.sh("c", reload).ok();
      await()
          .untilAsserted(
              () ->
                  assertThat(bed.sh("a", "copse group show g").ok())
                      .containsPattern("Trouble +c: its firewall"));
    } finally {
      bed.sh("c", UNFILTER).ok();
    }
  }

  @Test
  void aSiteThatNoRouteLeadsToIsNamed() {
    create("a=172.16.1.0/24,c=192.0.2.0/24 --bandwidth 5mbit");

    assertThat(bed.sh("a", "copse group verify g").out())
        .contains("no route leads to its own site 192.0.2.0/24");
    assertThat(bed.sh("a", "copse group show g").ok()).containsPattern("Trouble.*192.0.2.0/24");
  }

  @Test
  void aSmallerMtuIsNamedWhereRoutersSendIpv6() {
    create("a,hub,c --bandwidth 5mbit");
    setMtu(1300);
    try {
      assertNamed("hub", "an MTU of 1300");
      assertThat(bed.sh("a", "copse group verify g").out())
          .containsPattern("a +c +\\S+ +0 of 5 .* 1300");
    } finally {
      setMtu(1500);
    }
  }

  @Test
  void aLinkThatLosesLargePacketsAndARuleThatTakesTheClassAreFoundByProbes() {
    create(SITES + " --bandwidth 5mbit");
    Map<String, String> harms =
        Map.of(
            "meta l4proto udp meta length > 1400 drop", "at 1500 bytes",
            "meta l4proto udp meta priority set 1:1", "outside the group's class");

    harms.forEach(
        (rule, words) -> {
          bed.sh("hub", FILTER.formatted("postrouting", rule)).ok();
          Result verified = bed.sh("a", "copse group verify g");
          bed.sh("hub", UNFILTER).ok();

          assertThat(verified.exit()).isEqualTo(1);
          assertThat(verified.out()).containsPattern("(?m)^hub .*" + words);
        });
  }

  private static void assertNamed(String router, String fix) {
    // First, since the others leave what their probes found.
    assertThat(bed.sh("a", "copse group show g").ok())
        .containsPattern("Trouble +" + router + ": .*" + fix);
    assertThat(bed.sh("a", "copse doctor").out()).contains("g, at " + router + ": ", fix);
    Result verified = bed.sh("a", "copse group verify g");
    assertThat(verified.exit()).as(verified.out()).isEqualTo(1);
    assertThat(verified.out()).containsPattern("(?m)^" + router + " .*" + fix);
  }

  private static void setMtu(int mtu) {
    bed.sh("hub", "ip link set " + bed.port("hub", "c") + " mtu " + mtu).ok();
    bed.sh("c", "ip link set " + bed.port("c", "hub") + " mtu " + mtu).ok();
  }

  private static void create(String membersAndOptions) {
    bed.sh("a", "copse group create g --members " + membersAndOptions).ok();
  }
}
