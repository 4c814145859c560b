package copse.it.upgrade;

import static copse.it.upgrade.Build.TODAY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import copse.core.value.Bandwidth;
import copse.it.Machine;
import copse.it.Result;
import copse.it.Testbed;
import copse.lab.layout.Addressing;
import copse.lab.layout.LabOptions;
import copse.lab.traffic.Flow;
import copse.lab.traffic.StreamReport;
import copse.lab.traffic.Transfer;
import copse.proto.admin.v1.DeleteGroupRequest;
import copse.proto.admin.v1.LinkStatus;
import copse.proto.admin.v1.ListLinksRequest;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Upgrades a {@link MixedLab} router by router while two numbered streams cross it in the group
 * {@code kept}. They arrive only while the group works: the link that routing would take drops
 * them, and a flood fills one of the links that the group takes.
 */
class UpgradeIT {
  private static final Duration UNTIL_STOPPED = Duration.ofMinutes(10);

  private Build released;
  private MixedLab lab;
  private Testbed bed;

  @ParameterizedTest(name = "from {0}")
  @MethodSource("copse.it.upgrade.Release#all")
  void aNetworkIsUpgradedRouterByRouterWithoutLoss(Release release) throws IOException {
    Machine.requireLab(LabOptions.Routing.STATIC);
    released = release.build();
    try (MixedLab opened = new MixedLab(released)) {
      lab = opened;
      bed = lab.bed;
      createGroups();
      try (Transfer flood = flood("hub", "south");
          Transfer out = bed.send("north", "south", "2mbit", UNTIL_STOPPED);
          Transfer back = bed.send("south", "north", "2mbit", UNTIL_STOPPED)) {
        upgradeWhileOperating();
        for (StreamReport stream : List.of(out.stop(), back.stop())) {
          assertThat(stream.sent()).isGreaterThan(1000);
          assertThat(stream.lost()).as("%s", stream).isZero();
        }
        assertThat(flood.stop().lossPercent()).as("the flood fills its link").isGreaterThan(10);
      }
      assertNothingOfTheReleaseIsLeftInTheKernel();
    }
  }

  private void createGroups() {

    create("north", "kept --members north,south,hub --bandwidth 3mbit");
    create(
        "west",
        "elder --members north,west --match udp:9 --bandwidth 500kbit"
            + " --algorithm paper --for 2h");
    create(
        "east",
        "younger --members south,east --match udp:10 --bandwidth 500kbit"
            + " --pair-stretch 2 --allow-detour");
    lab.json(released, "north", "link drain south");
    lab.awaitUp("north", "kept", "hub-north", "hub-south");
    dropDatagrams("north", "south");
    dropDatagrams("south", "north");
  }

  private void create(String router, String arguments) {
    lab.json(released, router, "group create " + arguments + " --alpha 2");
  }

  private void upgradeWhileOperating() throws IOException {
    upgrade("hub", "kept");
    upgrade("south", "kept");
    upgrade("east", "younger");
    assertThat(lab.runs("north", released) && lab.runs("west", released)).isTrue();

    repair("elder", "west", "north", "east");
    repair("younger", "east", "south", "west");
    Set<String> releasedJson = new TreeSet<>(Tour.take(lab, released, "west", "north", "east"));
    assertThat(releasedJson.remove("group verify: .unprobed is string"))
        .as("no probes cross routers of both releases, and verify says so")
        .isTrue();
    changeTheStreamsGroup("north", "east", "4mbit");
    lab.json(released, "west", "group create call --members north,west --send 500kbit");
    lab.json(TODAY, "hub", "group delete call");
    assertRefusedFor("north", "south", "group resize kept --bandwidth 3mbit");
    assertRefusedFor("west", "east", "group create new --members east,west --bandwidth 500kbit");
    assertRefusedFor(
        "(north|west)", "hub", "group create new --members north,west --bandwidth 500kbit");
    Set<String> releasedMetrics = metrics("north", "west");

    upgrade("north", "kept");
    upgrade("west", "elder");
    changeTheStreamsGroup("south", "west", "3mbit");
    Set<String> mixedJson = Tour.take(lab, released, "east", "south", "west");
    Set<String> todaysJson = Tour.take(lab, TODAY, "west", "north", "east");

    assertThat(releasedJson).contains("group show: .links[][] is string");
    assertThat(Shapes.lost(releasedJson, mixedJson)).as("the released copse's JSON").isEmpty();
    assertThat(Shapes.lost(releasedJson, todaysJson)).as("today's JSON").isEmpty();
    assertThat(releasedMetrics).contains("copse_groups has state=\"up\"");
    assertThat(Shapes.lost(releasedMetrics, metrics("north", "west", "south", "east"))).isEmpty();
  }

  /** A change that an upgraded agent leads waits for the upgrade of the group's other routers. */
  private void assertRefusedFor(String old, String asked, String command) {
    Result refused = lab.copse(TODAY, asked, command);
    assertThat(refused.exit()).as(refused.err()).isOne();
    assertThat(refused.err())
        .containsPattern(old + ": its agent is too old for this; upgrade Copse there");
  }

  /** The same epochs show that the groups were taken over, and not built again. */
  private void upgrade(String router, String group) throws IOException {
    List<Object> before = knowledge(router, group);
    lab.upgrade(router);
    assertThat(knowledge(router, group)).as("what %s knows", router).isEqualTo(before);
  }

  /** As the released command line shows it, which leaves out what later releases add. */
  private List<Object> knowledge(String router, String group) {
    JsonNode groups = lab.json(released, router, "group list");
    assertThat(groups).isNotEmpty().allMatch(each -> each.path("state").asText().equals("UP"));
    List<String> links =
        links(router).stream()
            .map(l -> l.getNeighbour().getName() + " " + l.getReservedBps() + " " + l.getDrained())
            .toList();
    return List.of(groups, lab.json(released, router, "group show " + group), links);
  }

  /** Both members run one release, and the way round leads through a router of the other. */
  private void repair(String group, String cutOff, String partner, String relay)
      throws IOException {
    lab.awaitUp(partner, group, Testbed.link(cutOff, "hub"), Testbed.link(partner, "hub"));
    double before = repairsLedBy(cutOff, partner);
    bed.lab().cut(bed.router(cutOff), bed.router("hub"));
    lab.awaitUp(
        partner,
        group,
        Testbed.link(cutOff, relay),
        Testbed.link(relay, "hub"),
        Testbed.link(partner, "hub"));
    await().untilAsserted(() -> assertThat(repairsLedBy(cutOff, partner)).isGreaterThan(before));
    bed.lab().mend(bed.router(cutOff), bed.router("hub"));
    bed.lab().awaitAgents(Duration.ofMinutes(1));
    lab.json(TODAY, partner, "group reoptimize " + group);
  }

  private double repairsLedBy(String... routers) {
    return Stream.of(routers)
        .mapToDouble(router -> bed.metric(router, "copse_group_repair_seconds_count"))
        .sum();
  }

  /** With today's command line, so that it also drives a released agent. */
  private void changeTheStreamsGroup(String leader, String guest, String rate) {
    lab.json(TODAY, leader, "group join kept --members " + guest);
    lab.json(TODAY, leader, "group resize kept --bandwidth " + rate);
    lab.json(TODAY, leader, "group leave kept --members " + guest);
    lab.awaitUp("hub", "kept", "hub-north", "hub-south");
  }

  private Set<String> metrics(String... routers) {
    Set<String> shapes = new TreeSet<>();
    Stream.of(routers).forEach(router -> shapes.addAll(Shapes.ofMetrics(bed.scrape(router))));
    return shapes;
  }

  /** Without groups, an upgraded router's kernel is that of a fresh installation. */
  private void assertNothingOfTheReleaseIsLeftInTheKernel() throws IOException {
    Map.of("kept", "north", "elder", "west", "younger", "east")
        .forEach(
            (group, member) -> {
              lab.json(TODAY, member, "group verify " + group);
              bed.admin(member).deleteGroup(DeleteGroupRequest.newBuilder().setName(group).build());
            });
    await().until(() -> reservedAt("hub") == 0);
    lab.stop("hub");
    List<String> upgraded = bed.kernels().get("hub");
    lab.copse(TODAY, "hub", "cleanup --force").ok();
    assertThat(bed.kernels().get("hub")).noneMatch(line -> line.matches(".*(htb|copse|fwmark).*"));
    lab.startToday("hub");
    assertThat(upgraded).isEqualTo(bed.kernels().get("hub"));
  }

  private long reservedAt(String router) {
    return links(router).stream().mapToLong(LinkStatus::getReservedBps).sum();
  }

  private List<LinkStatus> links(String router) {
    return bed.admin(router).listLinks(ListLinksRequest.getDefaultInstance()).getLinksList();
  }

  private void dropDatagrams(String router, String from) {
    String chain = "type filter hook prerouting priority -400; iifname %s meta l4proto udp drop;";
    String table =
        "table ip test { chain in { " + chain.formatted(bed.port(router, from)) + " }; }";
    bed.sh(router, "echo '" + table + "' | nft -f -").ok();
  }

  private Transfer flood(String from, String to) throws IOException {
    return bed.lab()
        .send(
            new Flow(
                Flow.End.host(bed.layout(), Addressing.V4, bed.router(from)),
                Flow.End.host(bed.layout(), Addressing.V4, bed.router(to)),
                Bandwidth.parse("20mbit"),
                UNTIL_STOPPED));
  }
}
