package copse.cli.group;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import copse.cli.Call;
import io.grpc.Status;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class GroupCommandsTest extends WithCannedAgent {
  private static final String LIMITS = "limits { diameter: 15 mean_distance: 15 cost_ratio: 10 }";
  private static final String GROUP =
      """
      group {
        name: 'video' state: GROUP_STATE_DEGRADED role: GROUP_ROLE_MEMBER bandwidth_bps: 10000000
        alpha: 1.5 algorithm: SEARCH_ALGORITHM_LEAN exclusive: true creator { name: 'oslo' }
        members { router { name: 'oslo' address: '10.0.0.1' } prefixes: '192.0.2.0/24' }
        members { router { name: 'rome' address: '10.0.0.3' } prefixes: '10.0.0.3/32' }
        members {
          router { name: 'riga' address: '10.0.0.4' } prefixes: '10.0.0.4/32'
          absence { reason: 'unreachable' message: 'there is no route to it' }
        }
        structure {
          median { name: 'oslo' address: '10.0.0.1' }
          links { a { name: 'oslo' address: '10.0.0.1' } b { name: 'bern' address: '10.0.0.2' } cost: 2 }
          links { a { name: 'bern' address: '10.0.0.2' } b { name: 'rome' address: '10.0.0.3' } cost: 4 }
          cost: 6 messages: 41 diameter: 6 mean_distance: 6 network_diameter: 5
          network_mean_distance: 5 stretch: 1.2 symmetric: true %s
        }
      }
      """
          .formatted(LIMITS);

  @Test
  void createSendsEveryOption() {
    agent
        .answering(GROUP)
        .copse(
            "group create video --members oslo=192.0.2.0/24+2001:db8::/32,10.0.0.3,OSLO=198.51.100.7"
                + " --bandwidth 1.5G --alpha 2 --algorithm paper --pair-stretch 3 --allow-detour"
                + " --exclusive --for 2h --dry-run");

    assertThat(agent.requests)
        .containsExactly(
            "name: \"video\" members { router: \"oslo\" prefixes: \"192.0.2.0/24\" prefixes: \"2001:db8::/32\""
                + " prefixes: \"198.51.100.7/32\" } members { router: \"10.0.0.3\" } bandwidth_bps: 1500000000"
                + " alpha: 2.0 algorithm: SEARCH_ALGORITHM_PAPER pair_stretch: 3.0 allow_detour: true"
                + " exclusive: true lifetime { seconds: 7200 } dry_run: true");
  }

  @ParameterizedTest
  @ValueSource(strings = {"10M", "10mbit", "10Mbps", "10 Mbit/s"})
  void spellingsOfABandwidthMeanTheSame(String rate) {
    agent.answering(GROUP).copse("group resize video --bandwidth", rate);

    assertThat(agent.requests).containsExactly("name: \"video\" bandwidth_bps: 10000000");
  }

  @Test
  void theOtherChangesSendWhatWasAsked() {
    agent.answering(GROUP, GROUP, GROUP);
    agent.copse("group join video --members bern");
    agent.copse("group leave video --members", "bern, riga");
    agent.copse("group reoptimize video --dry-run");

    assertThat(agent.requests)
        .containsExactly(
            "name: \"video\" members { router: \"bern\" }",
            "name: \"video\" routers: \"bern\" routers: \"riga\"",
            "name: \"video\" dry_run: true");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "g --members a,b --bandwidth 10 | has no unit",
        "g --members a,b --bandwidth 0mbit | above zero",
        "g --members a,b --bandwidth 10MB/s | reads as bytes",
        "g --members a,b --bandwidth 1M --alpha 0.9 | at least 1",
        "g --members a,b --bandwidth 1M --alpha 1,5 | such as 1.5",
        "g --members a,b --bandwidth 1M --algorithm best | lean or paper",
        "g --members a,b --bandwidth 1M --for 2 | such as 90s",
        "g --members a,,b --bandwidth 1M | name is missing",
        "g --members a=,b --bandwidth 1M | prefix is missing",
        "g --members a=10.0.0.1/8,b --bandwidth 1M | did you mean 10.0.0.0/8",
        "g --members a=10.0.0.0/8,11.0.0.0/8,b --bandwidth 1M | PREFIX+PREFIX",
        "g/h --members a,b --bandwidth 1M | 1 to 63 ASCII",
        "g --members a,b | --bandwidth"
      })
  void badInputIsAWrongCallThatNamesItsCause(String words, String cause) {
    Call call = agent.copse("group create " + words);

    assertThat(call.exit()).isEqualTo(2);
    assertThat(call.err()).contains(cause).doesNotContain("Exception");
    assertThat(agent.requests).isEmpty();
  }

  @Test
  void showSetsTheStructureBesideTheNetworkAndTheLimits() {
    assertThat(
            agent
                .answering(GROUP, "", "")
                .copse("group show video")
                .out()
                .replaceAll("Created.*\n", ""))
        .isEqualTo(
            """
            Group      video
            State      DEGRADED (2 of 3 members are served)
            Bandwidth  10 Mbit/s
            Settings   lean, alpha 1.5, exclusive
            Median     oslo
            Messages   41

            MEMBER  ADDRESS   PREFIXES      NOT SERVED BECAUSE
            oslo    10.0.0.1  192.0.2.0/24
            rome    10.0.0.3  10.0.0.3/32
            riga    10.0.0.4  10.0.0.4/32   there is no route to it

            LINK         COST
            oslo - bern     2
            bern - rome     4

                               STRUCTURE  NETWORK       PROVEN LIMIT
            Cost                       6        -  10 x Steiner tree
            Diameter                   6        5                 15
            Mean distance              6        5                 15
            Stretch to median        1.2        1                1.5
            """);
  }

  @Test
  void showSaysWhyTheBoundsDoNotApply() {
    String unproven = GROUP.replace(LIMITS, "");
    agent.answering(unproven, "", "", unproven.replace("symmetric: true", ""), "", "");

    assertThat(agent.copse("group show video").out()).contains("do not apply: a detour", "is 1.2.");
    assertThat(agent.copse("group show video").out()).contains("costs differ by direction");
  }

  @Test
  void jsonHasTheStructureAtItsTop() throws IOException {
    String out = agent.answering(GROUP, "", "").copse("group show video --json").out();

    assertThat(out)
        .contains(
            "\"median\":\"oslo\",\"links\":[[\"oslo\",\"bern\"],[\"bern\",\"rome\"]],",
            "\"messages\":41,");
    JsonNode json = new ObjectMapper().readTree(out);
    assertThat(json.get("state").asText()).isEqualTo("DEGRADED");
    assertThat(json.at("/absent/riga/reason").asText()).isEqualTo("unreachable");
    assertThat(json.at("/bounds/cost_ratio").asInt()).isEqualTo(10);
  }

  @Test
  void aGroupWithoutAStructureIsShownButNotDrawn() {
    String bare =
        GROUP.substring(0, GROUP.indexOf("structure {")) + "trouble { message: 'no way' } }";
    agent.answering(bare, "", bare, "", bare);

    assertThat(agent.copse("group show video").out()).contains("no way").doesNotContain("LINK");
    assertThat(agent.copse("group show video --json").out())
        .contains("\"median\":null,\"links\":[]");
    assertThat(agent.copse("group show video --svg").err()).contains("no structure to draw");
  }

  @Test
  void picturesGoToAFileOrToStandardOutput() {
    Path page = directory.resolve("video.html");

    Call call = agent.answering(GROUP).copse("group show video --svg --html", page.toString());

    assertThat(call.out()).contains("<svg", "bern", "riga (absent)").doesNotContain("MEMBER");
    assertThat(page).content().contains("<html", "bern");
    assertThat(agent.copse("group show video --svg --json").exit()).isEqualTo(2);
  }

  @Test
  void listReadsEveryPage() {
    agent.answering(
        "groups { name: 'a' state: GROUP_STATE_UP role: GROUP_ROLE_TRANSIT bandwidth_bps: 64000"
            + " members: ['m', 'n', 'o', 'p', 'q', 'r'] median: 'm' link_count: 7 } next_page_token: 'a'",
        "groups { name: 'b' state: GROUP_STATE_REPAIRING role: GROUP_ROLE_MEMBER bandwidth_bps: 1000000"
            + " members: ['m', 'n'] }");

    assertThat(agent.copse("group list").out())
        .isEqualTo(
            """
            NAME  STATE      ROLE     BANDWIDTH  LINKS  MEDIAN  ENDS  MEMBERS
            a     UP         transit  64 kbit/s      7  m       -     m,n,o,p +2 more
            b     REPAIRING  member    1 Mbit/s      0  -       -     m,n
            """);
    assertThat(agent.requests).containsExactly("", "page_token: \"a\"");
    assertThat(agent.answering("").copse("group list --json").out()).isEqualTo("[]\n");
  }

  @Test
  void deleteNamesTheRoutersThatDidNotAnswer() {
    Call call = agent.answering("unconfirmed { name: 'riga' }").copse("group delete video");

    assertThat(call.exit()).isZero();
    assertThat(call.out()).isEqualTo("Deleted group video.\n");
    assertThat(call.err()).contains("No answer from riga");
  }

  @Test
  void verifyFailsOnAFinding() {
    String good = "checks { router { name: 'oslo' } }";
    agent.answering(good, good + " checks { router { name: 'bern' } problems: 'no class' }");

    assertThat(agent.copse("group verify video"))
        .isEqualTo(new Call(0, "ROUTER  RESULT\noslo    ok\n", ""));
    Call bad = agent.copse("group verify video --json");
    assertThat(bad.exit()).isOne();
    assertThat(bad.out()).contains("\"ok\":false", "no class");
  }

  @Test
  void watchPrintsEachEventUntilTheAgentEndsIt() {
    agent
        .answering(
            "kind: KIND_CURRENT time { seconds: 60 } group { name: 'a' state: GROUP_STATE_REPAIRING"
                + " bandwidth_bps: 64000 members: ['m', 'n'] problem { message: 'a link is down' } }",
            "kind: KIND_SYNCED",
            "kind: KIND_CHANGED time { seconds: 61 } group { name: 'a' state: GROUP_STATE_GONE }")
        .refusing(Status.UNAVAILABLE, "the agent is stopping");

    Call call = agent.copse("group watch a");

    assertThat(call.out().lines())
        .containsExactly(
            "1970-01-01T00:01:00.000Z  a  REPAIRING  64 kbit/s, 2 members, 0 links: a link is down",
            "1970-01-01T00:01:01.000Z  a  GONE");
    assertThat(call.err()).endsWith("copse: the agent is stopping\n");
  }

  @Test
  void historyJoinsPagesNumbersNamesakesAndSaysWhoWasSilent() {
    agent.answering(
        "events { group: 'a' group_id: 'x' time { seconds: 60 } message: 'deleted by \\033[2Jann' }"
            + " events { group: 'a' group_id: 'y' time { seconds: 90 } message: 'created' } next_page_token: 'a'",
        "events { group: 'b' time { seconds: 70 } end_time { seconds: 75 } message: 'lost 3 packets' }"
            + " unanswered { name: 'riga' }");

    Call call = agent.copse("group history --since 1970-01-01T00:00:30Z");

    assertThat(call.out().lines())
        .containsExactly(
            "1970-01-01T00:01:00.000Z  a (1)  deleted by ?[2Jann",
            "1970-01-01T00:01:10.000Z  b  lost 3 packets, until 1970-01-01T00:01:15.000Z (5s)",
            "1970-01-01T00:01:30.000Z  a (2)  created");
    assertThat(call.err()).contains("no answer from riga");
    assertThat(agent.requests).endsWith("since { seconds: 30 } page_token: \"a\"");
  }

  @Test
  void historyRefusesAnUnknownNameAndAVagueTime() {
    Call unknown = agent.answering("unanswered { name: 'riga' }").copse("group history a");
    assertThat(unknown.exit()).isOne();
    assertThat(unknown.err())
        .contains("no router remembers a group named 'a', but there was no answer from riga");

    Call vague = agent.copse("group history a --since yesterday");
    assertThat(vague.exit()).isEqualTo(2);
    assertThat(vague.err()).contains("--since: 'yesterday'");
  }
}
