package copse.cli.group;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.TextFormat;
import copse.cli.Call;
import copse.proto.admin.v1.CreateGroupRequest;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BookingOptionsTest extends WithCannedAgent {
  /** 2100-03-06, at 18:00 in Oslo. */
  private static final long START = Instant.parse("2100-03-06T17:00:00Z").getEpochSecond();

  private static final String SPAN = span(START, START + 7200);
  private static final String WEEKLY =
      "schedule { " + SPAN + " every { seconds: 604800 } zone: \"Europe/Oslo\" }";
  private static final String BOOKED =
      "name: 'match' state: GROUP_STATE_BOOKED bandwidth_bps: 5000000 owner: 'tv' changed_by: 'ops' "
          + (WEEKLY + " slot { " + SPAN + " }");
  private static final String GROUP =
      "group { "
          + BOOKED
          + " alpha: 1.5 members { router { name: 'oslo' } prefixes: '192.0.2.0/24' } }";

  private static String span(long from, long until) {
    return "from { seconds: " + from + " } until { seconds: " + until + " }";
  }

  private String lastRequest() {
    return agent.requests.get(agent.requests.size() - 1);
  }

  @Test
  void createSendsTheScheduleAndSaysWhenItStarts() {
    Call call =
        agent
            .answering(GROUP)
            .copse(
                "group create match --members oslo,rome --bandwidth 5M --for 2h --every 1w --from",
                "2100-03-06 18:00 Europe/Oslo");

    assertThat(lastRequest()).contains(WEEKLY).doesNotContain("lifetime");
    assertThat(call.out())
        .containsPattern("State +BOOKED")
        .containsPattern(
            "Schedule +from 2100-03-06 18:00 Europe/Oslo, until 2100-03-06 20:00 Europe/Oslo, every 1w\n")
        .containsPattern("Starts +2100-03-06 18:00 Europe/Oslo \\(in \\d+d")
        .containsPattern("Owner +tv\nChanged by +ops\n");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "--every 1w --for 2h | needs --from and --until",
        "--until 2100-03-06T18:00Z --for 2h | not both",
        "--from 2100-03-06T18:00Z --until 2100-03-06T17:00Z | later than --from",
        "--from 2100-03-06T18:00 | it has no zone"
      })
  void aScheduleThatMakesNoSenseIsAWrongCall(String options, String message) {
    Call call = agent.copse("group create match --members oslo,rome --bandwidth 5M " + options);

    assertThat(call.exit()).isEqualTo(2);
    assertThat(call.err()).contains(message);
    assertThat(agent.requests).isEmpty();
  }

  @Test
  void setKeepsThePartsOfAScheduleThatItDoesNotName() {
    agent.always("GetGroup", GROUP).always("UpdateGroup", GROUP);
    String longer = WEEKLY.replace(SPAN, span(START, START + 10_800));

    agent.copse("group set match --until 2100-03-06T20:00Z");
    assertThat(lastRequest()).contains(longer, "settings: \"schedule\"");
    agent.copse("group set match --for 3h");
    assertThat(lastRequest()).contains(longer).doesNotContain("lifetime {");
    agent.copse("group set match --unset every --until 2100-03-06T20:00Z");
    assertThat(lastRequest()).contains(span(START, START + 10_800) + " zone");
    agent.copse("group set match --unset from,until,every");
    assertThat(lastRequest()).contains("settings: \"schedule\"").doesNotContain("schedule {");
    assertThat(agent.copse("group set match --unset until").err())
        .contains("needs --from and --until");
  }

  @Test
  void aLifetimeBecomesTheLengthOfASlot() {
    agent
        .answering("group { lifetime { seconds: 7200 } }", GROUP)
        .copse("group set match --from 2100-03-06T17:00Z");

    assertThat(lastRequest())
        .contains("schedule { " + SPAN + " }", "settings: \"lifetime\"")
        .doesNotContain("lifetime {");
  }

  @Test
  void anExportIsReadBackAndSoIsAnUnquotedTimestamp() throws IOException {
    String exported = agent.answering(GROUP).copse("group export match").out();
    String stamped = exported.replace("2100-03-06 20:00 Europe/Oslo", "2100-03-06 14:00:00 -5");

    assertThat(stamped).isNotEqualTo(exported);
    for (String text : List.of(exported, stamped)) {
      GroupFile file = GroupFile.read(Files.writeString(directory.resolve("g.yaml"), text));
      assertThat(file.groups().get(0).request().getSchedule())
          .isEqualTo(TextFormat.parse(WEEKLY, CreateGroupRequest.class).getSchedule());
    }
  }

  @Test
  void aListOfTheNetworkShowsRisksAndSilentRouters() {
    agent.always(
        "ListGroups",
        "groups { "
            + BOOKED
            + " at_risk: true problem { reason: 'link_full' message: 'no room' } } unanswered { name: 'riga' }");

    Call text = agent.copse("group list --all --from 2100-03-06T17:00Z --until 2100-03-06T19:00Z");

    assertThat(lastRequest()).isEqualTo("all: true " + SPAN);
    assertThat(text.out())
        .containsPattern(
            "BOOKED .* 2100-03-06 18:00 Europe/Oslo for 2h, every 1w +tv +ops +at risk: no room\n");
    assertThat(text.err()).contains("No answer from riga");
    assertThat(agent.copse("group list --all --json").out().replace('"', '\''))
        .contains(
            "'at_risk':true,'owner':'tv','changed_by':'ops','file':null,",
            "'schedule':{'from':'2100-03-06T17:00:00Z','until':'2100-03-06T19:00:00Z','every_s':604800,'zone':'Europe/Oslo'}",
            "'slot':{'from':'2100-03-06T17:00:00Z',",
            "'unanswered':['riga']");
  }

  @Test
  void linksAreListedForAMoment() {
    agent.answering("").copse("link list --at 2100-03-06T18:00[Europe/Oslo]");

    assertThat(lastRequest()).isEqualTo("time { seconds: " + START + " }");
  }
}
