package copse.it.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import copse.core.value.Address;
import copse.core.value.Bandwidth;
import copse.it.Testbed;
import copse.lab.layout.Addressing;
import copse.lab.layout.LabOptions;
import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import copse.lab.traffic.Flow;
import copse.lab.traffic.StreamReport;
import copse.lab.traffic.Transfer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A ring of five routers with links of 20 Mbit/s. The group of a and c works over b. */
class FailoverIT {
  private static final String RING = "source,target,cost\na,b,10\nb,c,10\nc,d,10\nd,e,10\ne,a,10\n";
  private static final String SITES =
      "a=172.16.1.0/24+fd00:172:1::/64,c=172.16.3.0/24+fd00:172:3::/64";
  private static final LabOptions OPTIONS =
      LabOptions.DEFAULT
          .withCapacity(Bandwidth.parse("20mbit"))
          .withFamily(LabOptions.Family.DUAL)
          .withHosts();
  private static final Duration MINUTE = Duration.ofMinutes(1);

  private static Testbed ring(Path directory, LabOptions options) throws IOException {
    return Testbed.up("failover", Files.writeString(directory.resolve("ring.csv"), RING), options);
  }

  @Test
  void streamsGoOnOverFloodedStandbyLinksThoughRoutingNeverFollows(@TempDir Path directory)
      throws IOException {
    try (Testbed bed = ring(directory, OPTIONS)) {
      bed.sh(
              "a",
              "copse group create call --protect --send 5mbit --multicast 239.1.1.1 --members "
                  + SITES)
          .ok();
      JsonNode routers =
          bed.sh(
                  "a",
                  "copse group create routers --protect-routers --bandwidth 3mbit --members a,c --json")
              .json();
      assertThat(bed.links(routers)).containsExactly("a-b", "b-c");
      assertThat(routers.path("standby")).hasSize(3);

      List<Flow> flows =
          List.of(
              between(
                  bed, Flow.End::host, Addressing.V4, Flow.Headers.to(Address.parse("239.1.1.1"))),
              between(bed, Flow.End::router, Addressing.V4, Flow.Headers.UNICAST));
      try (Transfer flood = bed.send("e", "d", "40mbit", MINUTE);
          Transfer multicast = bed.lab().send(flows.get(0));
          Transfer own = bed.lab().send(flows.get(1))) {
        bed.sh("b", "ip link set " + bed.port("b", "c") + " down").ok();
        bed.sh("c", "ip link set " + bed.port("c", "b") + " down").ok();

        for (String router : List.of("a", "c")) {
          await()
              .atMost(MINUTE)
              .untilAsserted(
                  () ->
                      assertThat(bed.sh(router, "copse group show call").ok())
                          .contains("doing without b - c", "may exceed alpha"));
        }
        assertThat(multicast.stop().doubled()).isZero();
        assertThat(own.stop().doubled()).isZero();
        // How long the gap was depends on the machine, and is for the benchmark to say.
        for (Flow flow : flows) {
          assertThat(bed.lab().send(brief(flow)).finish().lost()).isZero();
        }
        assertThat(flood.stop().lost()).isPositive();
      }
      assertThat(
              bed.lab()
                  .send(brief(between(bed, Flow.End::host, Addressing.V6, Flow.Headers.UNICAST)))
                  .finish()
                  .lost())
          .isZero();

      bed.lab()
          .cut(bed.router("b"), bed.router("c")); // so that the lab knows which routes to put back
      bed.lab().mend(bed.router("b"), bed.router("c"));
      await()
          .atMost(MINUTE)
          .until(
              () -> {
                JsonNode call = bed.sh("a", "copse group show call --json").json();
                return call.path("failed_links").isEmpty() && call.path("standby").size() == 3;
              });
      bed.sh("a", "copse group verify call").ok();
      assertThat(bed.sh("e", "copse group history call --since 1h").ok())
          .containsSubsequence("created by ", "failed over from the link b - c")
          .containsOnlyOnce("failed over");
    }
  }

  @Test
  void unicastLosesAFewPacketsAtACutWithEveryAgentFrozenAndTheStandbyLinksFlooded(
      @TempDir Path directory) throws IOException {
    try (Testbed bed = ring(directory, OPTIONS)) {
      bed.sh("a", "copse group create sites --protect --send 5mbit --members " + SITES).ok();
      bed.sh("a", "copse group create routers --protect-routers --bandwidth 3mbit --members a,c")
          .ok();
      StringBuilder agents = new StringBuilder();
      for (LabRouter router : bed.layout().routers()) {
        agents.append(' ').append(bed.lab().agent(router).orElseThrow().pid());
      }
      bed.sh("a", "kill -STOP" + agents).ok();
      try (Transfer flood = bed.send("e", "d", "40mbit", MINUTE);
          Transfer four =
              bed.lab().send(between(bed, Flow.End::host, Addressing.V4, Flow.Headers.UNICAST));
          Transfer six =
              bed.lab().send(between(bed, Flow.End::host, Addressing.V6, Flow.Headers.UNICAST));
          Transfer own =
              bed.lab().send(between(bed, Flow.End::router, Addressing.V4, Flow.Headers.UNICAST))) {
        bed.sh("b", "sleep 0.5; ip link set " + bed.port("b", "c") + " down; sleep 2").ok();
        for (Transfer stream : List.of(four, six, own)) {
          StreamReport report = stream.stop();
          assertThat(report.sent()).isGreaterThan(500);
          assertThat(report.lost()).as("%s", report).isLessThanOrEqualTo(10);
          assertThat(report.doubled()).isZero();
        }
        assertThat(flood.stop().lost()).isPositive();
      } finally {
        bed.sh("a", "kill -CONT" + agents).ok();
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"FRR_OSPF", "BIRD"})
  @Tag("full")
  void bfdFindsALinkThatDiesWithItsCarrierUp(LabOptions.Routing routing, @TempDir Path directory)
      throws IOException {
    try (Testbed bed =
        ring(
            directory, OPTIONS.withRouting(routing).withFamily(LabOptions.Family.IPV4).withBfd())) {
      bed.sh(
              "a",
              "copse group create g --protect --bandwidth 3mbit --members a=172.16.1.0/24,c=172.16.3.0/24")
          .ok();

      try (Transfer stream =
          bed.lab().send(between(bed, Flow.End::host, Addressing.V4, Flow.Headers.UNICAST))) {
        bed.lab().silence(bed.router("b"), bed.router("c"));
        await()
            .atMost(MINUTE)
            .until(
                () -> bed.links(bed.sh("a", "copse group show g --json").json()).contains("d-e"));

        assertThat(stream.stop().longestGap())
            .as("far less than OSPF's dead interval")
            .isLessThan(Duration.ofSeconds(5));
      }
    }
  }

  @Test
  @Tag("full")
  void unprotectedMulticastLosesNothingOnTheBranchThatACutDoesNotTouch(@TempDir Path directory)
      throws IOException {
    try (Testbed bed = ring(directory, OPTIONS)) {
      bed.sh(
              "a",
              "copse group create g --send 0,a=5mbit --multicast 239.1.1.1 --members b=172.16.2.0/24,"
                  + SITES)
          .ok();
      Flow.End a = Flow.End.host(bed.layout(), Addressing.V4, bed.router("a"));
      Flow.End b = Flow.End.host(bed.layout(), Addressing.V4, bed.router("b"));
      Flow.Headers multicast = Flow.Headers.to(Address.parse("239.1.1.1"));
      try (Transfer stream =
          bed.lab()
              .send(
                  new Flow(List.of(a), List.of(b), Bandwidth.parse("2mbit"), MINUTE, multicast))) {
        // No route is put right, and the wait outlasts that for a broken structure's repair.
        bed.sh("b", "ip link set " + bed.port("b", "c") + " down; sleep 18").ok();

        assertThat(bed.sh("a", "copse group show g").ok()).containsPattern("State +DEGRADED");
        StreamReport report = stream.stop();
        assertThat(report.sent()).isGreaterThan(3000);
        assertThat(List.of(report.lost(), report.doubled())).containsOnly(0L);
      }
    }
  }

  @Test
  @Tag("full")
  void anUrgentGroupDisplacesALowerOneWhichSaysSoAndReturns(@TempDir Path directory)
      throws IOException {
    try (Testbed bed = ring(directory, OPTIONS)) {
      bed.sh(
              "a",
              "copse group create low --priority 6 --alpha 1.5 --bandwidth 15mbit --members a,b")
          .ok();
      String urgent =
          "copse group create urgent --priority 1 --bandwidth 15mbit --members a=172.16.1.0/24,b=172.16.2.0/24";

      assertThat(bed.sh("a", urgent + " --dry-run").ok()).containsPattern("Would displace +low");
      bed.sh("a", urgent).ok();
      await()
          .atMost(MINUTE)
          .untilAsserted(
              () ->
                  assertThat(bed.sh("b", "copse group show low").ok())
                      .contains("DEGRADED", "displaced by group urgent"));

      bed.sh("a", "copse group delete urgent").ok();
      await()
          .atMost(MINUTE)
          .untilAsserted(
              () ->
                  assertThat(bed.sh("b", "copse group show low").ok())
                      .containsPattern("State +UP"));
    }
  }

  private interface Place {
    Flow.End of(Layout layout, Addressing plan, LabRouter router);
  }

  private static Flow between(Testbed bed, Place place, Addressing plan, Flow.Headers headers) {
    List<Flow.End> ends =
        Stream.of("a", "c").map(name -> place.of(bed.layout(), plan, bed.router(name))).toList();
    return new Flow(ends, ends, Bandwidth.parse("2mbit"), MINUTE, headers);
  }

  private static Flow brief(Flow flow) {
    return new Flow(flow.from(), flow.to(), flow.rate(), Duration.ofMillis(500), flow.headers());
  }
}
