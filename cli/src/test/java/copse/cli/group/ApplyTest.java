package copse.cli.group;

import static org.assertj.core.api.Assertions.assertThat;

import copse.cli.Call;
import copse.cli.client.CannedAgent;
import copse.proto.admin.v1.Router;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ApplyTest {
  private final OneLinkAgent network = new OneLinkAgent();
  @TempDir Path directory;
  private CannedAgent agent;

  @BeforeEach
  void start() throws IOException {
    agent = new CannedAgent(directory, network);
  }

  @AfterEach
  void stop() throws InterruptedException {
    agent.close();
  }

  /** The groups are written as the agent records them: {@code a udp:1 10; b udp:2 20}. */
  private String file(String name, String groups) throws IOException {
    StringBuilder text = new StringBuilder("name: " + name + "\ngroups:\n");
    for (String group : groups.split("; ")) {
      String[] parts = group.split(" ");
      String traffic = parts[1].startsWith("239") ? "match: multicast, multicast" : "match";
      text.append(
          "- {name: %s, members: [oslo, rome], %s: '%s', bandwidth: %smbit}\n"
              .formatted(parts[0], traffic, parts[1], parts[2]));
    }
    return Files.writeString(directory.resolve("g.yaml"), text).toString();
  }

  private Call apply(String groups, String... options) throws IOException {
    network.changes.clear();
    return agent.copse("apply " + file("office", groups), options);
  }

  private Call applyText(String text, String... options) throws IOException {
    return agent.copse("apply " + Files.writeString(directory.resolve("g.yaml"), text), options);
  }

  private String changes() {
    return String.join("; ", network.changes);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          a udp:1 10; b udp:2 20 | a udp:2 10; b udp:1 20 | a none 10; b udp:1 20; a udp:2 10
          a udp:1-5 10; b udp:6 20 | a udp:2-6 10; b udp:1 20 | a udp:2-5 10; b udp:1 20; a udp:2-6 10
          a udp:1 1; b udp:2 1; c udp:3 1 | a udp:2 1; b udp:3 1; c udp:1 1 | a none 1; c udp:1 1; b udp:3 1; a udp:2 1
          a udp:1 1; b udp:2 1; c udp:3 1 | a udp:2 1; b udp:3 1; c udp:4 1 | c udp:4 1; b udp:3 1; a udp:2 1
          a udp:1 10; b udp:2 90 | a udp:1 90; b udp:2 10 | b udp:2 10; a udp:1 90
          a udp:1 10; b udp:2 90 | a udp:3 90; b udp:1 10 | b none 10; a udp:3 90; b udp:1 10
          t udp:9 1; a udp:1,3 1; b udp:2 1 | t udp:3 1; a udp:2 1; b udp:1 1 | a none 1; t udp:3 1; b udp:1 1; a udp:2 1
          a udp:1 1; b udp:2 1 | b udp:3 1; c udp:1 1 | a gone; c udp:1 1; b udp:3 1
          a 239.1.1.1 1; b 239.1.1.2 1 | a 239.1.1.2 1; b 239.1.1.1 1 | a none 1; b multicast,239.1.1.1/32 1; a multicast,239.1.1.2/32 1
          a udp:11,12 1; b udp:13,14 1; c udp:15,16 1 | a udp:13,15 1; b udp:11,16 1; c udp:12,14 1 | a none 1; b none 1; c udp:12,udp:14 1; a udp:13,udp:15 1; b udp:11,udp:16 1
          """)
  void groupsGiveUpAsLittleAsTheyCanAndTheDryRunKnows(String before, String after, String expected)
      throws IOException {
    apply(before);

    Call rehearsed = apply(after, "--prune", "--check");
    assertThat(changes()).isEmpty();
    assertThat(rehearsed.exit()).as(rehearsed.err()).isEqualTo(3);

    assertThat(apply(after, "--prune").exit()).isZero();
    assertThat(changes()).isEqualTo(expected);
    assertThat(apply(after, "--prune", "--check").exit()).isZero();
  }

  @Test
  void nobodyGivesWayForATradeThatCannotBeFinished() throws IOException {
    apply("a udp:1 10; b udp:2 20");

    Call call = apply("a udp:2 500; b udp:1 20");

    assertThat(changes()).isEmpty();
    assertThat(call.exit()).isEqualTo(1);
    assertThat(call.err()).contains("a: the link is full", "b: claimed");
  }

  @Test
  void aTradeThatFailsAfterAllIsUndone() throws IOException {
    apply("a udp:1 10; b udp:2 20");
    network.failing = "b udp:1 20"::equals;
    network.failure = OneLinkAgent.refusal("router_fault", "the disk is full");

    assertThat(apply("a udp:2 10; b udp:1 20").err())
        .contains("b: the disk is full")
        .doesNotContain("gave way");
    assertThat(changes()).isEqualTo("a none 10; a udp:1 10");
  }

  @Test
  void aDryRunSeesThatGroupsDoNotFitTogether() throws IOException {
    Call call = apply("a udp:1 60; b udp:2 60", "--dry-run");

    assertThat(call.exit()).isEqualTo(1);
    assertThat(call.out())
        .endsWith("1 to create, 0 to change, 0 to delete, 0 unchanged, 1 refused.\n");
    assertThat(call.err()).contains("b: the link is full");
    assertThat(changes()).isEmpty();
  }

  @Test
  void anApplyThatLosesItsAgentSaysHowFarItGot() throws IOException {
    network.failing = change -> change.startsWith("b ");

    Call call = apply("a udp:1 1; b udp:2 1; c udp:3 1");

    assertThat(call.exit()).isEqualTo(1);
    assertThat(call.out())
        .endsWith("1 created, 0 changed, 0 deleted, 0 unchanged, 1 unknown, 1 not done.\n");
    assertThat(call.err())
        .contains(
            "cut short",
            "done:\n  a: create\n",
            "unknown:\n  b: create\n",
            "not done:\n  c: create\n");
  }

  @Test
  void aGroupThatIsLeftAsideIsNamedAndTheNextApplyMendsIt() throws IOException {
    apply("a udp:1 10; b udp:2 20");
    network.failing = "b udp:1 20"::equals;

    assertThat(apply("a udp:2 10; b udp:1 20").err()).contains("a gave way for a trade, and lacks");
    network.failing = change -> false;
    apply("a udp:2 10; b udp:1 20");
    assertThat(changes()).isEqualTo("b udp:1 20; a udp:2 10");
  }

  @Test
  void aGroupIsNotCreatedWhileAMemberIsSilent() throws IOException {
    network.silent.add(Router.newBuilder().setName("Rome").build());

    assertThat(apply("a udp:1 1", "--json").out())
        .contains(
            "\"reason\":\"unanswered\"", "\"outcome\":\"refused\"", "\"unanswered\":[\"Rome\"]");
    assertThat(changes()).isEmpty();
  }

  @Test
  void aFileLeavesAnothersGroupsAloneUnlessItAdoptsThem() throws IOException {
    apply("a udp:1 1; b udp:2 1");
    network.changes.clear();

    assertThat(agent.copse("apply --prune " + file("tv", "a udp:1 5")).err())
        .contains("belongs to the file named 'office'");
    assertThat(changes()).isEmpty();
    assertThat(agent.copse("apply --prune --adopt " + file("tv", "a udp:1 5")).out())
        .contains("file: office -> tv");
    apply("c udp:3 1", "--prune");
    assertThat(changes()).isEqualTo("b gone; c udp:3 1");
  }

  @Test
  void anUnknownRouterGetsItsLineBeforeAnythingChanges() throws IOException {
    Call call =
        applyText(
            """
            groups:
            - {name: good, members: [oslo, rome], send: 1M}
            - name: bad
              send: 1M
              members:
              - oslo
              - olso=192.0.2.0/24
            """);

    assertThat(call.exit()).isEqualTo(2);
    assertThat(call.err()).contains("g.yaml:7: groups.members: bad: unknown router 'olso'");
    assertThat(changes()).isEmpty();
  }

  @Test
  void aBookingThatIsOverIsNoDrift() throws IOException {
    Call call =
        applyText(
            "groups: [{name: final, members: [oslo, rome], send: 1M, from: 2020-03-06T18:00:00Z, for: 2h}]",
            "--check");

    assertThat(call)
        .isEqualTo(
            new Call(0, "0 to create, 0 to change, 0 to delete, 0 unchanged, 1 over.\n", ""));
  }
}
