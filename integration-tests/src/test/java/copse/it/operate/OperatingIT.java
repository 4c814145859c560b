package copse.it.operate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import copse.it.Machine;
import copse.it.Result;
import copse.it.Testbed;
import copse.lab.layout.LabOptions;
import copse.lab.layout.LabRouter;
import copse.lab.runtime.LabDaemon;
import copse.lab.traffic.Transfer;
import copse.proto.admin.v1.DeleteGroupRequest;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.LinkStatus;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.ListLinksRequest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** On a triangle, where ash and cedar are joined directly and by way of the hub. */
class OperatingIT {
  private static final Duration PATIENCE = Duration.ofSeconds(40);
  private static final String FILE =
      """
    groups:
      - name: call
        members: [ash, cedar]
        send: 10mbit,ash=12mbit
      - {name: backup, members: "ash,hub", bandwidth: 5mbit, match: "tcp:873", for: 90m}
    """;

  private static Testbed lab;

  @TempDir Path scratch;

  @BeforeAll
  static void up() throws IOException {
    lab = Testbed.up("operate", Machine.network("triangle.csv"), LabOptions.DEFAULT);
  }

  @BeforeEach
  void settle() throws IOException {
    lab.lab().awaitAgents(PATIENCE);
  }

  @AfterEach
  void deleteAll() {
    var ash = lab.admin("ash");
    ash.listGroups(ListGroupsRequest.getDefaultInstance())
        .getGroupsList()
        .forEach(
            group ->
                ash.deleteGroup(DeleteGroupRequest.newBuilder().setName(group.getName()).build()));
  }

  @AfterAll
  static void down() throws IOException {
    if (lab != null) {
      lab.close();
    }
  }

  private Result apply(String text, String options) throws IOException {
    return apply("ash", text, options);
  }

  private Result apply(String router, String text, String options) throws IOException {
    return lab.sh(
        router,
        "copse apply " + Files.writeString(scratch.resolve("groups.yaml"), text) + " " + options);
  }

  private static List<String> names() {
    return lab
        .admin("ash")
        .listGroups(ListGroupsRequest.getDefaultInstance())
        .getGroupsList()
        .stream()
        .map(GroupSummary::getName)
        .toList();
  }

  private static List<LinkStatus> links(String node) {
    return lab.admin(node).listLinks(ListLinksRequest.getDefaultInstance()).getLinksList();
  }

  @Test
  void aFileIsAppliedExportedAndPruned() throws IOException {
    assertThat(apply(FILE, "--dry-run").ok())
        .contains("create call", "create backup", "2 to create");
    assertThat(names()).isEmpty();
    assertThat(apply(FILE, "").ok()).contains("2 created");
    lab.sh(
            "ash",
            "copse group create typed --members hub,cedar --bandwidth 1mbit --alpha 2 --protect --priority 1")
        .ok();
    assertThat(apply(lab.sh("ash", "copse group export").ok(), "--prune").ok())
        .isEqualTo("0 created, 0 changed, 0 deleted, 3 unchanged.\n");

    Result wrong = apply(FILE + "  - {name: lone, members: [ash], send: 1mbit}\n", "--prune");
    assertThat(wrong.exit()).isEqualTo(2);
    assertThat(wrong.err()).contains("groups.yaml:6", "at least two members");

    Result partly =
        apply(
            FILE.replace("backup", "huge").replace("5mbit", "5gbit").replace("12mbit", "14mbit"),
            "--prune");
    assertThat(partly.exit()).isEqualTo(1);
    assertThat(partly.out())
        .contains(
            "delete backup",
            "change call",
            "0 created, 1 changed, 1 deleted, 0 unchanged, 1 refused");
    assertThat(partly.err()).contains("huge: ", "is full");
    assertThat(names()).containsExactly("call", "typed");
    assertThat(lab.sh("ash", "copse group show cal").err()).contains("did you mean 'call'?");
  }

  @Test
  void aFileGivesTheSameResultOnAnotherRouterAndItsGroupsTradeWithoutLoss() throws IOException {
    String file =
        """
        groups:
          - {name: voice, members: [ash, cedar], bandwidth: 5mbit, match: %s}
          - {name: video, members: [ash, cedar], bandwidth: 60mbit, match: %s}
        """;
    apply(file.formatted("udp", "tcp") + "  - {name: old, members: [ash, cedar], send: 1M}", "")
        .ok();
    assertThat(apply("hub", file.formatted("udp", "tcp"), "--check").ok()).contains("2 unchanged");

    try (Transfer stream = lab.send("ash", "cedar", "2mbit", Duration.ofMinutes(2))) {
      Result traded = apply("hub", file.formatted("tcp", "udp"), "--prune");
      assertThat(traded.ok()).endsWith("0 created, 2 changed, 1 deleted, 0 unchanged.\n");
      assertThat(traded.err()).isEqualTo("voice gave way for a trade, for a moment.\n");
      assertThat(stream.stop().lost()).isZero();
    }
    assertThat(apply(file.formatted("tcp", "udp"), "--check --prune").ok()).contains("2 unchanged");
  }

  @Test
  void everySettingChangesUnderAStreamWithoutLoss() throws IOException {
    apply(FILE, "").ok();
    try (Transfer stream = lab.send("ash", "cedar", "2mbit", Duration.ofMinutes(2))) {
      JsonNode group =
          lab.sh(
                  "ash",
                  "copse group set call --json --alpha 2 --match udp --multicast 239.1.1.1 --protect --priority 2 --for 1h")
              .json();
      assertThat(
              Stream.of("alpha", "match", "multicast", "protect", "priority")
                  .map(key -> group.required(key).toString()))
          .containsExactly("2", "[\"udp\"]", "[\"239.1.1.1/32\"]", "true", "2");
      assertThat(group.required("standby")).hasSize(2);
      assertThat(
              lab.sh("cedar", "copse group set call --json --unset for")
                  .json()
                  .required("expires")
                  .isNull())
          .isTrue();
      assertThat(apply(FILE, "").ok())
          .contains("alpha: 2", "protection: links -> none", "1 changed");
      assertThat(stream.stop().lost()).isZero();
    }
  }

  @Test
  void aDrainedRouterIsGoneRoundUntilItIsOpened() {
    lab.sh("ash", "copse group create hog --members ash,cedar --bandwidth 90mbit --match tcp").ok();
    String create =
        "copse group create g --members ash,cedar --bandwidth 20mbit --match udp --json";
    lab.sh("hub", "copse node drain").ok();
    assertThat(lab.sh("ash", create).exit()).isEqualTo(1);
    lab.sh("hub", "copse node undrain").ok();
    await()
        .atMost(PATIENCE)
        .untilAsserted(
            () ->
                assertThat(lab.links(lab.sh("ash", create).json()))
                    .containsExactly("ash-hub", "cedar-hub"));
  }

  @Test
  void interfacesAndCapacitiesFollowAReload() throws IOException {
    LabRouter ash = lab.router("ash");
    String port = lab.port("ash", "hub");
    String before = Files.readString(lab.layout().agentConfig(ash));
    apply(FILE.replaceFirst(".*backup.*", ""), "").ok();
    try (Transfer stream = lab.send("ash", "cedar", "2mbit", Duration.ofMinutes(2))) {
      reload(ash, before.replace(port, "absent0"));
      await()
          .atMost(PATIENCE)
          .until(
              () ->
                  Files.readString(lab.layout().log(ash, LabDaemon.AGENT))
                      .contains("keeping the old configuration"));
      assertThat(links("ash")).hasSize(2);

      reload(ash, before.replaceFirst(".*" + port + ".*\n", "").replace("100 Mbit/s", "50mbit"));
      await()
          .atMost(PATIENCE)
          .untilAsserted(
              () ->
                  assertThat(links("ash"))
                      .singleElement()
                      .matches(link -> link.getCapacityBps() < 50_000_000));
      assertThat(lab.sh("ash", "tc qdisc show dev " + port).ok()).doesNotContain("htb");
      assertThat(lab.sh("ash", "tc class show dev " + lab.port("ash", "cedar")).ok())
          .contains("ceil 50Mbit");
      assertThat(stream.stop().lost()).isZero();
    } finally {
      reload(ash, before);
    }
    lab.lab().awaitAgents(PATIENCE);
    await()
        .atMost(PATIENCE)
        .untilAsserted(
            () ->
                assertThat(
                        lab.links(
                            lab.sh(
                                    "ash",
                                    "copse group create new --json --members ash,hub --bandwidth 80mbit")
                                .json()))
                    .containsExactly("ash-hub"));
    lab.sh("ash", "copse group verify new").ok();
  }

  private static void reload(LabRouter router, String config) throws IOException {
    Files.writeString(lab.layout().agentConfig(router), config);
    assertThat(
            Machine.succeeds(
                "kill", "-HUP", Long.toString(lab.lab().agent(router).orElseThrow().pid())))
        .isTrue();
  }

  @Test
  void aRevokedRouterIsShutOutUntilItHasANewCertificate() throws IOException {
    String pki = " --dir " + lab.layout().directory().resolve("_ca");
    Path hub = lab.layout().directory(lab.router("hub")).resolve("tls");
    lab.sh("ash", "copse pki revoke " + hub.resolve("node.pem") + pki).ok();
    Files.copy(
        lab.layout().directory().resolve("_ca/crl.pem"),
        lab.layout().directory(lab.router("ash")).resolve("tls/crl.pem"));
    try {
      await()
          .atMost(PATIENCE)
          .untilAsserted(
              () -> assertThat(lab.sh("ash", "copse neighbours").ok()).contains("revoked"));
      assertThat(links("ash"))
          .filteredOn(LinkStatus::getConnected)
          .extracting(link -> link.getNeighbour().getName())
          .containsExactly("cedar");
      await()
          .atMost(PATIENCE)
          .untilAsserted(
              () ->
                  assertThat(links("cedar"))
                      .as("cedar has the list from ash alone")
                      .filteredOn(LinkStatus::getConnected)
                      .extracting(link -> link.getNeighbour().getName())
                      .containsExactly("ash"));
    } finally {
      lab.sh(
              "ash",
              "copse pki node hub --force --out "
                  + hub
                  + " --address "
                  + lab.layout().address(lab.router("hub"))
                  + pki)
          .ok();
    }
    lab.lab().awaitAgents(PATIENCE);
  }
}
