package copse.cli.group;

import static org.assertj.core.api.Assertions.assertThat;

import copse.cli.Call;
import io.grpc.Status;
import org.junit.jupiter.api.Test;

class LossReportTest extends WithCannedAgent {
  private static final String TROUBLE =
      "trouble { reason: 'path_fault' message: 'bern: a rule diverts it' }";
  private static final String GROUP =
      """
      group {
        name: 'video' state: GROUP_STATE_DEGRADED bandwidth_bps: 10000000 alpha: 1.5 %s
        members { router { name: 'oslo' } } members { router { name: 'rome' } }
        structure { links { a { name: 'oslo' } b { name: 'rome' } cost: 2 } stretch: 1 }
      }
      """
          .formatted(TROUBLE);
  private static final String BYPASSED = GROUP.replace(TROUBLE, TROUBLE + " bypassed: true");
  private static final String HAZARDS =
      """
      checks { router { name: 'bern' } problems: 'a rule diverts it' }
      checks { router { name: 'rome' } problems: 'it has a flowtable' }
      probes_due: true
      """;
  private static final String LOSSES =
      """
      usage { router { name: 'oslo' } dropped_packets: 12 }
      losses { router { name: 'bern' } neighbour { name: 'rome' } packets: 325 }
      losses { router { name: 'rome' } packets: 4 }
      """;
  private static final String SUMMARY =
      "name: 'video' state: GROUP_STATE_DEGRADED link_count: 2 bypassed: true"
          + " problem { reason: 'path_fault' message: 'bern: it lost\\n325' }";

  @Test
  void showTellsLossesApartFromQueueDrops() {
    assertThat(agent.answering(BYPASSED, "", LOSSES).copse("group show video").out())
        .contains(
            "State      DEGRADED (unicast takes ordinary routes, with no guarantee)\n",
            """
            LOST                           PACKETS
            on the link from bern to rome      325
            in the firewall of rome              4

            Queues dropped excess packets that found no room: 12 at oslo.
            """)
        .doesNotContain("EXCESS");
  }

  @Test
  void jsonHasTheSame() {
    assertThat(agent.answering(BYPASSED, HAZARDS, LOSSES).copse("group show video --json").out())
        .contains(
            "\"bypassed\":true",
            "\"hazards\":[\"rome: it has a flowtable\"]",
            "\"dropped_packets\":12",
            "\"losses\":[{\"router\":\"bern\",\"neighbour\":\"rome\",\"packets\":325},"
                + "{\"router\":\"rome\",\"neighbour\":null,\"packets\":4}]");
    assertThat(agent.answering(GROUP, "", "").copse("group show video --json").out())
        .contains("\"bypassed\":false", "\"hazards\":[]", "\"losses\":[]");
  }

  @Test
  void showListsEachHazardOnceAndAsksForNoProbes() {
    assertThat(agent.answering(GROUP, HAZARDS, "").copse("group show video").out())
        .contains(
            """
            State      DEGRADED (some traffic is lost, or is not in its class)
            Trouble    bern: a rule diverts it
            Hazard     rome: it has a flowtable
            Bandwidth""")
        .doesNotContain("ordinary routes", "LOST", "Queues");
    assertThat(agent.requests)
        .containsExactly("name: \"video\"", "name: \"video\" quick: true", "name: \"video\"");
  }

  @Test
  void theFirstHazardIsTheTroubleOfAGroupThatIsUp() {
    String up = GROUP.replace(TROUBLE, "").replace("DEGRADED", "UP");

    assertThat(agent.answering(up, HAZARDS, "").copse("group show video").out())
        .contains("UP\nTrouble    bern: a rule diverts it\nHazard     rome: it has a flowtable\n");
  }

  @Test
  void listAndWatchGiveTheCauseOnOneLine() {
    String cause = "unicast takes ordinary routes: bern: it lost 325\n";

    assertThat(agent.answering("groups { " + SUMMARY + " }").copse("group list").out())
        .contains("MEMBERS  PROBLEM\n")
        .endsWith(cause);
    assertThat(agent.answering("groups { " + SUMMARY + " }").copse("group list --json").out())
        .contains("\"bypassed\":true");
    Call watch =
        agent
            .answering("kind: KIND_CHANGED group { " + SUMMARY + " }")
            .refusing(Status.UNAVAILABLE, "the agent is stopping")
            .copse("group watch");
    assertThat(watch.out()).contains("video  DEGRADED").endsWith("2 links: " + cause);
  }
}
