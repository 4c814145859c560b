package copse.it.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import copse.it.Result;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What {@code verify}, {@code show} and {@code doctor} say of set-ups that harm a group. */
class VerifyIT extends TriangleLab {
  @Test
  void probesPassASoundMulticastGroupAndLeaveNoTrace() {
    probesPassASoundGroupAndLeaveNoTrace(
        "--send 0,a=2mbit --multicast 239.1.1.1,ff3e::1 --match udp:5004", 24);
  }

  @ParameterizedTest
  @Tag("full")
  @CsvSource({
    "--bandwidth 5mbit, 12",
    "--send 16kbit --match dscp:ef, 12",
    "--bandwidth 1mbit --match tcp:873, 12"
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
    JsonNode shown = bed.sh("a", "copse group show g --json").json();
    assertThat(shown.path("trouble").isNull()).as("%s", shown).isTrue();
    assertThat(shown.findValues("excess_bytes")).isNotEmpty().allMatch(bytes -> bytes.asInt() == 0);
    assertThat(bed.kernels().get("hub").stream().filter(line -> line.contains("table ")))
        .containsExactlyElementsOf(
            before.get("hub").stream().filter(line -> line.contains("table ")).toList());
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
  void aPrefixThatIsNotItsMembersIsRefused() {
    assertThat(
            bed.sh(
                    "a",
                    "copse group create g --members a=172.16.1.0/24,c=192.0.2.0/24 --send 1mbit")
                .err())
        .contains("routing does not know the site 192.0.2.0/24");
    assertThat(
            bed.sh(
                    "a",
                    "copse group create g --members a=172.16.1.0/24,c=172.16.2.0/24 --send 1mbit --dry-run")
                .err())
        .contains("c: it routes 172.16.2.0/24 through", "a listed interface");
  }

  @Test
  void aLinkThatLosesLargePacketsAndARuleThatTakesTheClassAreFoundByProbes() {
    Map<String, String> harms =
        Map.of(
            "meta l4proto udp meta length > 1400 drop", "at 1500 bytes",
            "meta l4proto udp meta priority set 1:1", "outside the group's class");

    harms.forEach(
        (rule, words) -> {
          bed.sh("a", "copse group delete g");
          // These two have one way only, so the group does not move while it is verified.
          create("a=172.16.1.0/24,hub=172.16.2.0/24 --bandwidth 5mbit");
          bed.sh("hub", FILTER.formatted("postrouting", "meta priority c05e:10 " + rule)).ok();
          Result verified = bed.sh("a", "copse group verify g");
          bed.sh("hub", UNFILTER).ok();

          assertThat(verified.exit()).isEqualTo(1);
          assertThat(verified.out()).containsPattern("(?m)^hub .*" + words);
        });
  }
}
