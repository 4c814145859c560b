package copse.it.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import copse.core.value.Address;
import copse.core.value.Bandwidth;
import copse.it.Machine;
import copse.it.Result;
import copse.it.Testbed;
import copse.lab.layout.Addressing;
import copse.lab.layout.LabOptions;
import copse.lab.layout.LabRouter;
import copse.lab.traffic.Flow;
import copse.lab.traffic.StreamReport;
import copse.lab.traffic.Transfer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Five sites confer: west1 and west2 hang on the router west, east1 and east2 on east, which is a
 * member too, and the two are linked directly and by way of spare. Links have 20 Mbit/s.
 */
class ConferenceIT {
  private static final String NETWORK =
      """
      source,target,cost
      west1,west,10
      west2,west,10
      west,east,10
      east,east1,10
      east,east2,10
      west,spare,10
      spare,east,10
      """;
  private static final List<String> SITES = List.of("west1", "west2", "east", "east1", "east2");
  private static final String RANGES = " --multicast 239.1.1.0/24,ff3e::8000:1";
  private static final Address V4 = Address.parse("239.1.1.9");
  private static final Duration MINUTE = Duration.ofMinutes(1);
  private static final Duration STREAM_TIME = Duration.ofSeconds(3);

  private static Testbed bed;

  @BeforeAll
  static void start(@TempDir Path directory) throws IOException {
    bed =
        Testbed.up(
            "confer",
            Files.writeString(directory.resolve("network.csv"), NETWORK),
            LabOptions.DEFAULT
                .withCapacity(Bandwidth.parse("20mbit"))
                .withFamily(LabOptions.Family.DUAL)
                .withHosts());
  }

  @AfterAll
  static void stop() throws IOException {
    if (bed != null) {
      bed.close();
    }
  }

  @AfterEach
  void deleteGroups() {
    for (JsonNode group : copse("list --json").json()) {
      copse("delete " + group.path("name").asText()).ok();
    }
  }

  @Test
  void fiveSitesMulticastThroughAFloodAndEachStreamCrossesEachLinkOnce() throws IOException {
    conferThroughAFlood("ff3e::8000:1");
  }

  @Test
  @Tag("full")
  void theSameInIpv4() throws IOException {
    conferThroughAFlood("239.1.1.9");
  }

  private static void conferThroughAFlood(String address) throws IOException {
    copse("create call --send 2mbit --members " + members(SITES) + RANGES).ok();

    List<Transfer.Stream> streams;
    try (Transfer flood = bed.send("west1", "east1", "60mbit", MINUTE)) {
      streams =
          bed.lab()
              .send(multicast(SITES, SITES, Address.parse(address), "1800kbit", STREAM_TIME))
              .finishEach();
      assertThat(flood.stop().lost()).isPositive();
    }

    assertThat(streams).hasSize(20).allSatisfy(stream -> assertWhole(stream.report()));
    // Each stream is reported by four receivers, and began with ten packets that have no number.
    long packets = Transfer.total(streams).sent() / 4 + 10L * SITES.size();
    for (String link :
        List.of("west1-west", "west2-west", "west-east", "east-east1", "east-east2")) {
      String[] ends = link.split("-");
      assertThat(reservedPackets(ends[0], ends[1]) + reservedPackets(ends[1], ends[0]))
          .as(link)
          .isEqualTo(packets);
    }
  }

  @Test
  void aMemberOverItsRateHarmsOnlyItselfAndShowSaysSo() throws IOException {
    exceedARate(false);
  }

  @Test
  @Tag("full")
  void aPolicedMemberLosesItsExcess() throws IOException {
    exceedARate(true);
  }

  private static void exceedARate(boolean police) throws IOException {
    copse(
            "create call --send 2mbit --members "
                + members(SITES)
                + RANGES
                + (police ? " --police" : ""))
        .ok();

    try (Transfer flood = bed.send("west", "east1", "60mbit", MINUTE);
        Transfer excess =
            bed.lab()
                .send(
                    multicast(
                        List.of("west2"),
                        List.of("east1"),
                        Address.parse("239.1.1.2"),
                        "20mbit",
                        MINUTE))) {
      StreamReport other =
          bed.lab()
              .send(multicast(List.of("west1"), List.of("east1"), V4, "1800kbit", STREAM_TIME))
              .finish();
      JsonNode usage = copse("show call --json").json().path("usage");

      assertWhole(other);
      assertThat(other.medianDelay()).isLessThan(Duration.ofMillis(10));
      assertThat(usage.at("/west2/excess_bps").asLong()).isBetween(10_000_000L, 25_000_000L);
      assertThat(usage.at("/west1/excess_bytes").asLong()).isZero();
      // Its rate is a tenth of what it sends. Unless policed, the rest shares the link with the
      // flood.
      assertThat(excess.stop().lossPercent()).isBetween(police ? 80.0 : 1.0, police ? 95.0 : 80.0);
      assertThat(flood.stop().lost()).isPositive();
    }
  }

  @Test
  void aStreamGoesOnThroughAJoinALeaveAndADrain() throws IOException {
    copse(
            "create call --send 12mbit,east1=0 --members "
                + members(List.of("west1", "east1"))
                + RANGES)
        .ok();

    // A packet a millisecond.
    try (Transfer stream =
        bed.lab().send(multicast(List.of("west1"), List.of("east1"), V4, "10mbit", MINUTE))) {
      copse("join call --send 1mbit --members " + members(List.of("west2", "east2"))).ok();
      copse("leave call --members west2").ok();
      bed.sh("west", "copse link drain " + bed.port("west", "east")).ok();
      Awaitility.await()
          .atMost(MINUTE)
          .until(() -> bed.links(copse("show call --json").json()).contains("spare-west"));
      StreamReport report = stream.stop();

      assertThat(report.lost() + report.doubled()).as("%s", report).isLessThanOrEqualTo(5);
    } finally {
      bed.sh("west", "copse link undrain " + bed.port("west", "east")).ok();
    }
  }

  @Test
  void twoGroupsOnTheSameHostsAreUnharmedByAFloodBetweenThem() throws IOException {
    String members = " --bandwidth 5mbit --members " + members(List.of("west1", "east1"));
    copse("create video --match udp:5004" + members).ok();
    copse("create audio --match udp:6000-6010" + members).ok();

    try (Transfer flood = bed.lab().send(unicast(9000, "60mbit", MINUTE));
        Transfer video = bed.lab().send(unicast(5004, "4500kbit", STREAM_TIME));
        Transfer audio = bed.lab().send(unicast(6004, "4500kbit", STREAM_TIME))) {
      assertWhole(video.finish());
      assertWhole(audio.finish());
      assertThat(flood.stop().lost()).isPositive();
    }
  }

  @Test
  @Tag("full")
  void iperfMulticastsUnchangedOnceItIsGivenATtl() throws IOException {
    Machine.require(Files.exists(Path.of("/usr/bin/iperf")), "iperf 2 is not installed");
    copse("create call --send 2mbit --members " + members(SITES) + RANGES).ok();
    String client = "iperf -c " + V4 + " -u -b 1M -t 1 -l 1200";

    onHost("west1", client + " -T 1").ok();
    assertThat(copse("show call").ok()).containsPattern("TTL was too low: \\d+ at west1");

    CompletableFuture<Result> server =
        CompletableFuture.supplyAsync(
            () -> onHost("east2", "timeout 5 iperf -s -u -l 1200 -B " + V4));
    Awaitility.await().until(() -> onHost("east2", "ip maddress").ok().contains(V4.toString()));
    onHost("west1", client + " -T 8").ok();

    assertThat(server.join().out()).containsPattern(" 0/ *1\\d\\d \\(0%\\)");
  }

  @Test
  void aSecondFeedGoesOnlyToItsListenerAndThroughARestartThere() throws IOException {
    secondFeed("239.1.1.9", "east1");
  }

  @Test
  @Tag("full")
  void aSecondFeedOfIpv6GoesOnlyToItsListenerAndThroughARestartOnTheWay() throws IOException {
    secondFeed("ff3e::8000:1", "west");
  }

  private static void secondFeed(String address, String router) throws IOException {
    String create = "create %s --send west1=2mbit --members " + members(SITES);
    copse(create.formatted("first") + " --multicast 239.2.2.2").ok();
    assertThat(copse(create.formatted("feed") + RANGES).err()).contains("--match multicast");
    copse(create.formatted("feed") + RANGES + " --match multicast").ok();
    copse("delete first").ok();
    assertThat(copse("verify feed").ok()).contains("239.1.1.0").doesNotContain("172.");
    // A new group's LANs get everything until their hosts have had time to answer.
    awaitNoListener();
    long unjoined = reservedPackets("east", "east2") + reservedPackets("west", "west2");

    try (Transfer stream =
        bed.lab()
            .send(
                multicast(
                    List.of("west1"), List.of("east1"), Address.parse(address), "1mbit", MINUTE))) {
      assertThat(copse("show feed").ok())
          .containsPattern(Pattern.quote(address) + " +any +east1\\n");
      assertThat(reservedPackets("east", "east2") + reservedPackets("west", "west2"))
          .isEqualTo(unjoined);
      LabRouter restarted = bed.router(router);
      bed.lab().kill(restarted);
      bed.lab().start(restarted);
      bed.lab().awaitAgents(MINUTE);
      await().atMost(MINUTE).until(() -> copse("show feed").ok().contains("LISTENERS AT"));
      assertWhole(stream.stop());
    }

    awaitNoListener();
    assertThat(copse("set feed --deliver always --json").json().path("deliver").asText())
        .isEqualTo("always");
    assertThat(copse("export").ok()).contains("deliver: always", "multicast");
  }

  private static void awaitNoListener() {
    await().atMost(MINUTE).until(() -> copse("show feed").ok().contains("No host has joined"));
  }

  private static void assertWhole(StreamReport report) {
    assertThat(report.lost()).as("lost of %s", report).isZero();
    assertThat(report.doubled()).as("doubled of %s", report).isZero();
  }

  /** Counted in the class of the group's own that holds all of its others on the port. */
  private static long reservedPackets(String from, String to) {
    return Pattern.compile("class htb c05e:\\w{2,} parent c05e:1 .*\\n Sent \\d+ bytes (\\d+) pkt")
        .matcher(bed.sh(from, "tc -s class show dev " + bed.port(from, to)).ok())
        .results()
        .mapToLong(found -> Long.parseLong(found.group(1)))
        .sum();
  }

  private static Flow multicast(
      List<String> from, List<String> to, Address address, String rate, Duration time) {
    Addressing plan = address.isV4() ? Addressing.V4 : Addressing.V6;
    return new Flow(
        hosts(plan, from), hosts(plan, to), Bandwidth.parse(rate), time, Flow.Headers.to(address));
  }

  private static Flow unicast(int port, String rate, Duration time) {
    return new Flow(
        hosts(Addressing.V4, List.of("west1")),
        hosts(Addressing.V4, List.of("east1")),
        Bandwidth.parse(rate),
        time,
        new Flow.Headers(Optional.empty(), port, 0, Flow.Headers.USUAL_TTL));
  }

  private static List<Flow.End> hosts(Addressing plan, List<String> sites) {
    return sites.stream().map(site -> Flow.End.host(bed.layout(), plan, bed.router(site))).toList();
  }

  private static String members(List<String> sites) {
    return sites.stream()
        .map(
            site ->
                site
                    + "="
                    + Addressing.V4.site(bed.router(site))
                    + "+"
                    + Addressing.V6.site(bed.router(site)))
        .collect(Collectors.joining(","));
  }

  private static Result copse(String arguments) {
    return bed.sh("west1", "copse group " + arguments);
  }

  private static Result onHost(String site, String line) {
    return Result.of(
        new ProcessBuilder(
            "ip", "netns", "exec", bed.layout().hostNetns(bed.router(site)), "sh", "-c", line));
  }
}
