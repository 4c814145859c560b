package copse.cli.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.proto.admin.v1.CreateGroupRequest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DelayAndTwinOptionsTest extends WithCannedAgent {
  private static final String OSLO = "{ name: 'oslo' address: '10.0.0.1' }";
  private static final String BERN = "{ name: 'bern' address: '10.0.0.2' }";
  private static final String ROME = "{ name: 'rome' address: '10.0.0.3' }";
  private static final String PAIR = "from " + OSLO + " to " + ROME;
  private static final String ROUND =
      """
      %1$s { a %2$s b %3$s cost: 1 delay_ms: 9 a_to_b_bps: 5000000 }
      %1$s { a %3$s b %4$s cost: 1 delay_ms: 13.5 a_to_b_bps: 5000000 }
      """;
  private static final String BUDGET =
      group(
          "max_delay_ms: 20 protect: true avoid: ['satellite', '007', 'no', 'Paris']",
          ROUND.formatted("standby", OSLO, BERN, ROME)
              + "cost: 1 standby_overrun_ms: 2.5 unprotected_risks: 'duct-7' delays { "
              + PAIR
              + " delay_ms: 12.25 }");
  private static final String TWIN =
      group(
          "twin_multicast: '239.2.1.1/32'",
          ROUND.formatted("twin", OSLO, BERN, ROME)
              + "cost: 3 delays { "
              + PAIR
              + " delay_ms: 12.25 twin_delay_ms: 22.5 }");

  private static String group(String settings, String structure) {
    return """
        group {
          name: 'feed' state: GROUP_STATE_UP algorithm: SEARCH_ALGORITHM_LEAN alpha: 1.5
          multicast: '239.1.1.1/32' default_rates {} creator %1$s %3$s
          members { router %1$s prefixes: '192.0.2.0/24' rates { send_bps: 5000000 } }
          members { router %2$s prefixes: '198.51.100.0/24' rates {} }
          structure {
            median %1$s symmetric: true stretch: 1
            links { a %1$s b %2$s cost: 1 delay_ms: 12.25 a_to_b_bps: 5000000 }
            %4$s
          }
        }
        """
        .formatted(OSLO, ROME, settings, structure);
  }

  private String show(String group, String measured, String... options) {
    return agent.answering(group, "", measured).copse("group show feed", options).out();
  }

  private Path file(String keys) throws IOException {
    return Files.writeString(
        directory.resolve("g.yaml"),
        "groups:\n- name: feed\n  members: [oslo, rome]\n  send: oslo=5M\n  " + keys + "\n");
  }

  @Test
  void createSendsThem() {
    var call =
        agent
            .answering(TWIN)
            .copse(
                "group create feed --members oslo,rome --send oslo=5M --multicast 239.1.1.1 --twin 239.2.1.1 --max-delay 800us --avoid satellite,paris");

    assertThat(call.exit()).isZero();
    assertThat(agent.requests.get(0))
        .contains(
            "max_delay_ms: 0.8 avoid: \"satellite\" avoid: \"paris\" twin_multicast: \"239.2.1.1/32\"")
        .doesNotContain("alpha");
  }

  @Test
  void aDelayNeedsItsUnit() throws IOException {
    var call = agent.copse("group set feed --max-delay 20");
    Path file = file("max-delay: 20");

    assertThat(call.exit()).isEqualTo(2);
    assertThat(call.err()).contains("'20' is no delay; give a number and its unit, as in 20ms");
    assertThatThrownBy(() -> GroupFile.read(file))
        .hasMessageContainingAll("g.yaml:5", "'20' is no delay");
  }

  @Test
  void setAndUnsetNameTheSettings() {
    agent.answering(TWIN).copse("group set feed --twin 239.2.1.1 --unset max-delay,avoid");

    assertThat(agent.requests.get(0))
        .contains(
            "twin_multicast: \"239.2.1.1/32\"",
            "settings: \"avoid\" settings: \"max_delay\" settings: \"twin\"");
  }

  @Test
  void anExportIsReadBack() throws IOException {
    String both =
        BUDGET.replace("max_delay_ms: 20", "max_delay_ms: 0.123456 twin_multicast: '239.2.1.1/32'");
    String exported = agent.answering(both).copse("group export feed").out();

    CreateGroupRequest read =
        GroupFile.read(Files.writeString(directory.resolve("g.yaml"), exported))
            .groups()
            .get(0)
            .request();

    assertThat(read.getMaxDelayMs()).isEqualTo(0.123456);
    assertThat(read.getAvoidList()).containsExactly("satellite", "007", "no", "Paris");
    assertThat(read.getMulticastList()).containsExactly("239.1.1.1/32");
    assertThat(read.getTwinMulticastList()).containsExactly("239.2.1.1/32");
    assertThat(read.hasAlpha()).isFalse();
  }

  @Test
  void showGivesABudgetsDelaysAndNoAlpha() {
    String measured = "delays { " + PAIR + " delay_ms: 12.1 }";

    assertThat(show(BUDGET, measured))
        .containsPattern("Settings +lean, max delay 20 ms, links protected\n")
        .containsPattern("Avoids +satellite, 007, no, Paris")
        .containsPattern("Standby +misses the delay budget by 2.5 ms")
        .containsPattern("Unprotected +risk duct-7")
        .containsPattern("oslo +rome +12.25 ms +12.1 ms\n")
        .doesNotContain("1.5");
    assertThat(show(BUDGET, measured, "--json"))
        .contains(
            "\"max_delay_ms\":20,",
            "\"alpha\":null",
            "\"standby_overrun_ms\":2.5",
            "\"unprotected_risks\":[\"duct-7\"]",
            "{\"from\":\"oslo\",\"to\":\"rome\",\"promised_ms\":12.25,\"measured_ms\":12.1,");
    assertThat(show(BUDGET.replace("alpha: 1.5", "alpha: 2 alpha_given: true"), ""))
        .contains("max delay 20 ms, alpha 2");
  }

  @Test
  void ofManyPairsTheTextHasTheSlowest() {
    String many =
        group(
            "max_delay_ms: 40",
            IntStream.rangeClosed(1, 30)
                .mapToObj(
                    i ->
                        "delays { from "
                            + OSLO
                            + " to { name: 'r"
                            + i
                            + "' } delay_ms: "
                            + i
                            + " }")
                .collect(Collectors.joining(" ")));

    assertThat(show(many, ""))
        .contains("r30", "r23", "the slowest of 30 pairs")
        .doesNotContain("r18");
    assertThat(show(many, "", "--json").split("\"promised_ms\"")).hasSize(31);
  }

  @Test
  void showGivesATwinsTreeAndTheGreaterDifference() {
    String measured = "delays { " + PAIR + " delay_ms: 12.1 twin_delay_ms: 22.4 }";

    assertThat(show(TWIN, measured))
        .containsPattern("Twin +239.2.1.1/32\n")
        .containsPattern("Shared +No receiver")
        .containsPattern("Buffer .* 10.3 ms apart, at rome")
        .containsPattern("TWIN LINK .*\noslo - bern +1 +9 ms +5 Mbit/s")
        .containsPattern("oslo +rome +12.25 ms +12.1 ms +22.5 ms +22.4 ms +10.3 ms");
    assertThat(show(TWIN, "", "--json"))
        .contains(
            "\"links\":[[\"oslo\",\"rome\"]],\"twin\":[[\"oslo\",\"bern\"],[\"bern\",\"rome\"]],\"shared\":[]",
            "\"twin_multicast\":[\"239.2.1.1/32\"]",
            "{\"from\":\"bern\",\"to\":\"rome\",\"bps\":5000000}",
            "\"twin_promised_ms\":22.5,\"twin_measured_ms\":null,\"difference_ms\":10.25");
  }

  @Test
  void whatATwinSharesIsNamed() {
    String shared =
        TWIN.replace(
            "cost: 3",
            "shared { receiver %s links { a %s b %s } risks: 'duct-7' routers %3$s }"
                .formatted(ROME, OSLO, BERN));

    assertThat(show(shared, ""))
        .contains("Both paths to rome share link oslo - bern, risk duct-7, router bern")
        .doesNotContain("No receiver");
    assertThat(show(shared, "", "--json"))
        .contains(
            "\"shared\":[{\"receiver\":\"rome\",\"links\":[[\"oslo\",\"bern\"]],\"risks\":[\"duct-7\"],\"routers\":[\"bern\"]}]");
  }

  @Test
  void aTwinWithoutATreeDoesNotClaimToShareNothing() {
    assertThat(show(group("twin_multicast: '239.2.1.1/32'", ""), ""))
        .contains("it has no tree at present")
        .doesNotContain("Shared");
  }

  @Test
  void thePictureTellsTheTwinApart() {
    assertThat(agent.answering(TWIN).copse("group show feed --svg").out())
        .contains("<g class=\"twin\">", ">bern<");
    assertThat(agent.answering(BUDGET).copse("group show feed --svg").out())
        .contains("20 ms")
        .doesNotContain("<g class=\"twin\">");
  }

  @Test
  void listAndWatchMentionThem() {
    String summary =
        "{ name: 'feed' state: GROUP_STATE_UP max_delay_ms: 20 avoid: 'sea' twin_multicast: '239.2.1.1/32' }";

    assertThat(agent.answering("groups " + summary).copse("group list").out())
        .contains("PATHS", "max delay 20 ms, twin, avoids sea");
    assertThat(agent.answering("groups " + summary).copse("group list --json").out())
        .contains("\"max_delay_ms\":20,\"avoid\":[\"sea\"],\"twin_multicast\":[\"239.2.1.1/32\"]");
    assertThat(agent.answering("kind: KIND_CURRENT group " + summary).copse("group watch").out())
        .contains(", max delay 20 ms, twin, avoids sea");
  }
}
