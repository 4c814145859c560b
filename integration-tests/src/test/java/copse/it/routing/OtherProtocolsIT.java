package copse.it.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import copse.core.value.Address;
import copse.it.Machine;
import copse.it.Testbed;
import copse.lab.layout.LabRouter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Routing that the lab does not set up by itself. */
@Tag("full")
class OtherProtocolsIT {
  private static final int LARGE_TABLE = 100_000;

  private static final String BIRD_BGP =
      "protocol bgp { local as 6500NEAR; neighbor PEER as 6500FAR; connect delay time 1; connect retry time 1; ipv4 { import all; export all; %s }; }\n";

  private static final String OSPF_LINK =
      "interface PORT\n ip ospf network point-to-point\n ip ospf hello-interval 1\n ip ospf cost COST\n ip ospf area 0\n";

  private static void carriesTheStar(OwnRouting net) throws IOException {
    assertThat(net.create(Hub.MEMBERS, 11)).containsExactly("ash-hub", "birch-hub", "cedar-hub");
    assertThat(net.lab().linksBetween("birch", "ash")).containsExactly("ash-hub", "birch-hub");
  }

  @Test
  void openFabric() throws IOException {
    try (OwnRouting net = OwnRouting.up("fabric", "hub.csv")) {
      net.frr(
          "fabricd",
          router ->
              "router openfabric f\n lsp-gen-interval 1\n net 49.0001.0000.0000.001NEAR.00\ninterface lo\n ip router openfabric f\n openfabric passive\n"
                  + net.links(
                      router,
                      "interface PORT\n ip router openfabric f\n openfabric hello-interval 1\n openfabric metric COST\n"));
      carriesTheStar(net);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void loopbacksRedistributedIntoOspf(int type) throws IOException {
    try (OwnRouting net = OwnRouting.up("external", "hub.csv")) {
      net.frr(
          "ospfd",
          router ->
              "router ospf\n ospf router-id SELF\n redistribute connected metric 2NEAR metric-type "
                  + type
                  + "\n"
                  + net.links(router, OSPF_LINK));
      carriesTheStar(net);
    }
  }

  @Test
  void frrBabel() throws IOException {
    try (OwnRouting net = OwnRouting.up("frrbabel", "hub.csv")) {
      net.frr(
          "babeld",
          router ->
              net.links(
                      router,
                      "interface PORT\n babel wired\n babel hello-interval 500\n babel rxcost COST\n")
                  + "router babel\n redistribute ipv4 connected\n"
                  + net.links(router, " network PORT\n"));
      carriesTheStar(net);
    }
  }

  @Test
  void babeld() throws IOException {
    Machine.require(Files.exists(Path.of("/usr/sbin/babeld")), "babeld");
    try (OwnRouting net = OwnRouting.up("babeld", "hub.csv")) {
      net.babeld(
          router ->
              net.links(router, "interface PORT type wired hello-interval 0.5 rxcost COST\n")
                  + "redistribute local ip SELF/32\nredistribute local deny\n");
      carriesTheStar(net);
    }
  }

  @Test
  void birdBgpCountsHops() throws IOException {
    try (OwnRouting net = OwnRouting.up("birdbgp", "hub.csv")) {
      net.bird("as-path", router -> net.links(router, BIRD_BGP.formatted("")));
      assertThat(net.create("ash,birch,hub", 2)).hasSize(2);
      assertThat(net.lab().linksBetween("ash", "birch"))
          .isNotEmpty()
          .allMatch(link -> !link.contains("cedar"));
    }
  }

  @Test
  void birdBgpWithCostsAsAigp() throws IOException {
    try (OwnRouting net = OwnRouting.up("aigp", "hub.csv")) {
      net.bird(
          "aigp", router -> net.links(router, BIRD_BGP.formatted("aigp originate; cost COST;")));
      carriesTheStar(net);
    }
  }

  @Test
  void birdBgpBesideSessionsOfIpv6Alone() throws IOException {
    String six =
        "protocol bgp { local as 6500NEAR; neighbor fe80::FAR%PORT as 6500FAR; source address fe80::NEAR; connect delay time 1; connect retry time 1; ipv6 { import all; export all; }; }\n";
    try (OwnRouting net = OwnRouting.up("sessions", "hub.csv")) {
      for (LabRouter router : net.lab().layout().routers()) {
        String add = "ip address add fe80::" + router.index() + "/64 dev PORT nodad\n";
        net.lab().sh(router.name(), net.links(router, add)).ok();
      }
      net.bird(
          "aigp",
          router -> net.links(router, six + BIRD_BGP.formatted("aigp originate; cost COST;")));
      Path own = net.lab().layout().directory(net.lab().router("hub")).resolve("own");
      String established = "birdc -s " + own + "/bird.ctl show protocols | grep -c Established";
      await()
          .atMost(Hub.PATIENCE)
          .untilAsserted(() -> assertThat(net.lab().sh("hub", established).out()).isEqualTo("6\n"));
      carriesTheStar(net);
    }
  }

  /** Such a table is never listed, so the agents must learn of each other from their peers. */
  @Test
  void birdBgpBesideALargeTable() throws IOException {
    String table =
        IntStream.range(0, LARGE_TABLE)
            .mapToObj(i -> "route " + Address.v4((32 << 24) + (i << 8)) + "/24 blackhole;\n")
            .collect(Collectors.joining("", "protocol static { ipv4;\n", "}\n"));
    try (OwnRouting net = OwnRouting.up("table", "hub.csv")) {
      net.bird(
          "aigp",
          router ->
              net.links(router, BIRD_BGP.formatted("aigp originate; cost COST;"))
                  + (router.name().equals("cedar") ? table : ""));
      await()
          .atMost(Hub.PATIENCE)
          .until(
              () ->
                  Integer.parseInt(net.lab().sh("ash", "ip route | wc -l").ok().strip())
                      > LARGE_TABLE);
      carriesTheStar(net);
    }
  }

  @Test
  void loopbacksOfUnlikeCostsInOtherAreasAndThenTheMaximumMetric() throws IOException {
    try (OwnRouting net = OwnRouting.up("areas", "hub.csv")) {
      net.frr(
          "ospfd",
          router ->
              "router ospf\n ospf router-id SELF\ninterface lo\n ip ospf cost NEAR1\n ip ospf area 1NEAR\n"
                  + net.links(router, OSPF_LINK));
      carriesTheStar(net);

      net.configure("hub", "router ospf", "max-metric router-lsa administrative");

      Hub.awaitWayRound(net.lab());
    }
  }

  @Test
  void anAnycastAddressAndALoopbackBehindASummaryAreRefusedWithTheirCause() throws IOException {
    try (OwnRouting net = OwnRouting.up("range", "triangle.csv")) {
      Testbed lab = net.lab();
      for (String node : List.of("ash", "cedar")) {
        lab.sh(node, "ip address add 10.254.0.9/32 dev lo").ok();
      }
      net.frr(
          "ospfd",
          router ->
              "router ospf\n ospf router-id SELF\ninterface lo\n ip ospf area 1NEAR\n"
                  + net.links(router, OSPF_LINK));
      awaitRefusal(lab, "hub", "hub,10.254.0.9", "anycast");

      LabRouter ash = lab.router("ash");
      net.configure("ash", "router ospf", "area 1" + ash.index() + " range 10.128.0.0/24");

      for (String node : List.of("ash", "hub", "cedar")) {
        awaitRefusal(lab, node, "ash,cedar", "only the summary route 10.128.0.0/24 covers it");
      }
    }
  }

  private static void awaitRefusal(Testbed lab, String node, String members, String cause) {
    String create = "copse group create g --dry-run --bandwidth 1mbit --members " + members;
    await()
        .atMost(Hub.PATIENCE)
        .untilAsserted(() -> assertThat(lab.sh(node, create).err()).contains(cause));
  }

  /** The spines share an AS number, so BGP forbids a path from one to the other through a leaf. */
  @Test
  void leafAndSpineThroughAGracefulShutdown() throws IOException {
    try (OwnRouting net = OwnRouting.up("clos", "leaf-spine.csv")) {
      net.frr(
          "bgpd",
          router ->
              "router bgp "
                  + (router.name().startsWith("spine") ? "65100" : "6500NEAR")
                  + "\n bgp router-id SELF\n no bgp ebgp-requires-policy\n bgp bestpath as-path multipath-relax\n"
                  + net.links(
                      router,
                      " neighbor PEER remote-as external\n neighbor PEER timers connect 1\n")
                  + " address-family ipv4 unicast\n  network SELF/32\n");
      String used = net.create("leaf1,leaf2,leaf3", 3).iterator().next().split("-")[1];
      String other = used.equals("spine1") ? "spine2" : "spine1";
      Testbed lab = net.lab();
      assertThat(lab.linksBetween("leaf1", "leaf3"))
          .containsExactly("leaf1-" + used, "leaf3-" + used);

      net.configure(used, "router bgp", "bgp graceful-shutdown");

      await()
          .atMost(Hub.PATIENCE)
          .untilAsserted(
              () ->
                  assertThat(lab.links(lab.sh("leaf1", "copse group show g --json").json()))
                      .containsExactly("leaf1-" + other, "leaf2-" + other, "leaf3-" + other));
      assertThat(lab.linksBetween("leaf1", "leaf3"))
          .containsExactly("leaf1-" + other, "leaf3-" + other);
    }
  }
}
