package copse.it.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import copse.it.Result;
import copse.it.Testbed;
import copse.lab.layout.LabOptions;
import copse.lab.layout.LabRouter;
import copse.proto.admin.v1.LinkStatus;
import copse.proto.admin.v1.ListLinksRequest;
import copse.proto.admin.v1.ListRoutesRequest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Links that a network file cannot describe, added to one FRR OSPF lab and taken away again. */
@Tag("full")
class AwkwardLinksIT {
  private static final List<String> NODES = List.of("ash", "birch", "cedar", "hub");
  private static final List<String> MEMBERS = NODES.subList(0, 3);
  private static Testbed lab;

  /** Cables the spare interfaces, which stay out of OSPF until a test wants them. */
  @BeforeAll
  static void up() throws IOException {
    lab = Hub.up("links", LabOptions.DEFAULT.withRouting(LabOptions.Routing.FRR_OSPF));
    lab.sh("hub", "ip link add switch up type bridge").ok();
    for (String node : MEMBERS) {
      cable("to-" + node, node, "lan", "10.9.0." + (MEMBERS.indexOf(node) + 1) + "/24");
      lab.sh("hub", "ip link set to-" + node + " master switch").ok();
    }
    cable("twin", "ash", "twin", "10.9.1.1/24");
    lab.sh("hub", "ip address add 10.9.1.2/24 dev twin").ok();
    listInterfaces("ash", "lan", "twin");
    listInterfaces("birch", "lan");
    listInterfaces("cedar", "lan");
    listInterfaces("hub", "twin");
  }

  private static void cable(String atHub, String node, String device, String address) {
    String netns = lab.layout().netns(lab.router(node));
    lab.sh(
            "hub",
            "ip link add %s up type veth peer name %s netns %s".formatted(atHub, device, netns))
        .ok();
    lab.sh(node, "ip address add %s dev %s && ip link set %<s up".formatted(address, device)).ok();
  }

  private static void listInterfaces(String node, String... devices) throws IOException {
    LabRouter router = lab.router(node);
    Path config = lab.layout().agentConfig(router);
    String entries =
        Stream.of(devices)
            .map(device -> "  - {name: " + device + ", capacity: 100mbit}\n")
            .collect(Collectors.joining("", "interfaces:\n", ""));
    Files.writeString(config, Files.readString(config).replace("interfaces:\n", entries));
    lab.lab().kill(router);
    lab.lab().start(router);
  }

  @BeforeEach
  void settle() throws IOException {
    lab.lab().awaitRouting();
    lab.lab().awaitAgents(Hub.PATIENCE);
  }

  @AfterEach
  void delete() {
    lab.sh("cedar", "copse group delete g");
  }

  @AfterAll
  static void down() throws IOException {
    if (lab != null) {
      lab.close();
    }
  }

  private static List<LinkStatus> links(String node) {
    return lab.admin(node).listLinks(ListLinksRequest.getDefaultInstance()).getLinksList();
  }

  private static LinkStatus link(String node, String neighbour) {
    return links(node).stream()
        .filter(link -> link.getNeighbour().getName().equals(neighbour))
        .findFirst()
        .orElse(LinkStatus.getDefaultInstance());
  }

  private static long distance(String from, String to) {
    return lab
        .admin(from)
        .listRoutes(ListRoutesRequest.getDefaultInstance())
        .getRoutesList()
        .stream()
        .filter(route -> route.getDestination().getName().equals(to))
        .mapToLong(route -> route.getDistance())
        .sum();
  }

  /** Sends a stream, which must arrive whole, and returns the share that left by an interface. */
  private static double shareLeavingBy(String device, String from, String to) throws IOException {
    String counter = "cat /sys/class/net/" + device + "/statistics/tx_packets";
    long before = Long.parseLong(lab.sh(from, counter).ok().strip());
    var report = lab.send(from, to, "8mbit", Duration.ofMillis(600)).finish();
    assertThat(report.lost()).isZero();
    return (Long.parseLong(lab.sh(from, counter).ok().strip()) - before) / (double) report.sent();
  }

  @Test
  void routersOnOneSegmentShareTheirPortsCapacity() throws IOException {
    for (String node : MEMBERS) {
      Hub.configure(
          lab,
          node,
          "interface lan",
          "ip ospf hello-interval 1",
          "ip ospf dead-interval 6",
          "ip ospf cost 2",
          "ip ospf area 0");
    }
    try {
      for (String node : MEMBERS) {
        await()
            .atMost(Hub.PATIENCE)
            .untilAsserted(
                () ->
                    assertThat(links(node))
                        .filteredOn(
                            link ->
                                link.getInterface().equals("lan")
                                    && link.getConnected()
                                    && link.getSymmetric())
                        .hasSize(2));
      }

      String planned = "copse topology capture | copse plan - --json --members " + Hub.MEMBERS;
      await()
          .atMost(Hub.PATIENCE)
          .untilAsserted(
              () ->
                  assertThat(lab.sh("cedar", planned).json().required("cost").asLong())
                      .isEqualTo(4));
      Result tooMuch =
          lab.sh(
              "cedar",
              "copse group create g --members ash,birch,cedar --bandwidth 60mbit --alpha 1");
      assertThat(tooMuch.exit()).as("two links of 60mbit on one port: %s", tooMuch).isEqualTo(1);
      JsonNode group = Hub.create(lab, Hub.MEMBERS, "40mbit").json();

      assertThat(group.required("cost").asLong()).isEqualTo(4);
      assertThat(shareLeavingBy("lan", "birch", "cedar")).isGreaterThanOrEqualTo(1);
    } finally {
      MEMBERS.forEach(node -> Hub.configure(lab, node, "interface lan", "no ip ospf area 0"));
    }
  }

  @Test
  void aGroupMovesToTheOtherOfTwoParallelLinks() throws IOException {
    for (String node : List.of("ash", "hub")) {
      Hub.configure(
          lab,
          node,
          "interface twin",
          "ip ospf network point-to-point",
          "ip ospf hello-interval 1",
          "ip ospf cost 3",
          "ip ospf area 0");
    }
    String first = lab.port("ash", "hub");
    try {
      await()
          .atMost(Hub.PATIENCE)
          .until(() -> lab.sh("ash", "copse neighbours").ok().contains("twin"));
      Hub.createAsPlanned(lab, Hub.MEMBERS);
      assertThat(shareLeavingBy(first, "ash", "birch")).isGreaterThanOrEqualTo(1);

      lab.sh("ash", "ip link set " + first + " down").ok();

      await()
          .atMost(Hub.PATIENCE)
          .untilAsserted(
              () -> {
                assertThat(link("ash", "hub").getInterface()).isEqualTo("twin");
                assertThat(link("ash", "hub").getGroupsList()).containsExactly("g");
                assertThat(shareLeavingBy("twin", "ash", "birch")).isGreaterThanOrEqualTo(1);
                lab.sh("ash", "copse group verify g").ok();
              });
    } finally {
      lab.sh("ash", "ip link set " + first + " up").ok();
      Stream.of("ash", "hub")
          .forEach(node -> Hub.configure(lab, node, "interface twin", "no ip ospf area 0"));
    }
  }

  @Test
  void costsThatDifferByDirectionVoidTheProvenBounds() throws IOException {
    String port = "interface " + lab.port("hub", "ash");
    Hub.configure(lab, "hub", port, "ip ospf cost 2");
    try {
      await()
          .atMost(Hub.PATIENCE)
          .until(() -> distance("hub", "ash") == 2 && !link("ash", "hub").getSymmetric());

      JsonNode group = Hub.create(lab, Hub.MEMBERS, "10mbit").json();

      assertThat(lab.sh("ash", "copse group show g").ok())
          .contains("The proven bounds do not apply");
      assertThat(lab.linksBetween("birch", "ash")).isNotEmpty().isSubsetOf(lab.links(group));
    } finally {
      Hub.configure(lab, "hub", port, "ip ospf cost 3");
    }
  }
}
