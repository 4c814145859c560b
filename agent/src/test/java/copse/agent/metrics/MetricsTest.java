package copse.agent.metrics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import copse.agent.admin.FakeAgent;
import copse.agent.admin.QueueCounters;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.value.GroupId;
import copse.core.value.Loss;
import copse.core.value.Refusal;
import copse.core.value.Schedule;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.yaml.snakeyaml.Yaml;

class MetricsTest {
  private static final Path MONITORING = Path.of("../deploy/monitoring");
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private final FakeAgent agent = new FakeAgent();
  private final Metrics metrics = new Metrics();
  private MetricsServer server;

  @BeforeEach
  void start() throws IOException {
    agent.groups.addAll(
        List.of(FakeAgent.view("video"), FakeAgent.view("voice", GroupView.State.DEGRADED)));
    agent.traffic =
        CompletableFuture.completedFuture(List.of(new QueueCounters("video", 900, 6, 2)));
    agent.losses.put(
        FakeAgent.view("voice").version().id(),
        List.of(
            new Loss(FakeAgent.BERN, Optional.of(FakeAgent.ROME), 325),
            new Loss(FakeAgent.BERN, Optional.empty(), 4)));
    metrics.messageSent("Prepare");
    metrics.messageReceived("Commit");
    metrics.peerRejected("certificate");
    metrics.groupRepaired(Duration.ofMillis(300));
    metrics.kernelRepaired(3);
    metrics.setUp("create", Duration.ofMillis(40));
    metrics.refused("link_full");
    server = new MetricsServer(new InetSocketAddress(LOOPBACK, 0), metrics, agent);
  }

  @AfterEach
  void stop() {
    server.close();
  }

  private String request(String line) throws IOException {
    try (Socket socket = new Socket(LOOPBACK, server.port())) {
      socket.getOutputStream().write((line + "\r\n\r\n").getBytes(StandardCharsets.UTF_8));
      return new String(socket.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    }
  }

  private String scrape() throws IOException {
    String response = request("GET /metrics HTTP/1.1");
    assertThat(response).startsWith("HTTP/1.1 200");
    return response.substring(response.indexOf("\r\n\r\n") + 4);
  }

  @Test
  void theValuesAreTheAgents() throws IOException {
    assertThat(scrape().lines())
        .contains(
            "copse_groups{state=\"up\"} 1.0",
            "copse_groups{state=\"degraded\"} 1.0",
            "copse_groups{state=\"repairing\"} 0.0",
            "copse_group_setup_seconds_bucket{operation=\"create\",le=\"0.025\"} 0",
            "copse_group_setup_seconds_bucket{operation=\"create\",le=\"0.05\"} 1",
            "copse_group_repair_seconds_sum 0.3",
            "copse_messages_sent_total{type=\"Prepare\"} 1.0",
            "copse_refusals_total{reason=\"link_full\"} 1.0",
            "copse_link_reserved_bytes_per_second{interface=\"eth1\",neighbour=\"bern\"} 1250000.0",
            "copse_link_free_bytes_per_second{interface=\"eth1\",neighbour=\"bern\"} 4750000.0",
            "copse_link_delay_seconds{interface=\"eth1\",neighbour=\"bern\"} 0.004",
            "copse_link_measured_delay_seconds{interface=\"eth1\",neighbour=\"bern\"} 0.0035",
            "copse_group_sent_bytes_total{group=\"video\"} 900.0",
            "copse_group_dropped_packets_total{group=\"video\"} 2.0",
            "copse_group_member_offered_bytes_total{group=\"call\"} 700.0",
            "copse_group_member_excess_bytes_total{group=\"call\"} 60.0",
            "copse_group_ttl_expired_packets_total{group=\"call\"} 5.0",
            "copse_neighbours{state=\"disconnected\"} 1.0",
            "copse_kernel_repairs_total 3.0",
            "copse_certificate_expiry_timestamp_seconds 2.0E9");
  }

  @Test
  void aGroupLeavesNoSeriesBehindAndALabelStaysText() throws IOException {
    assertThat(scrape()).contains("video");
    agent.groups.clear();
    agent.traffic =
        CompletableFuture.completedFuture(List.of(new QueueCounters("e\"} 1\n", 1, 1, 0)));

    assertThat(scrape()).doesNotContain("video").contains("group=\"e\\\"} 1\\n\"} 1.0");
  }

  @Test
  void lossesAreByLinkOrFirewallAndEndWithTheirGroup() throws IOException {
    agent.names.put(FakeAgent.ROME, "ro\"me");
    assertThat(scrape().lines())
        .contains(
            "copse_group_lost_packets_total{group=\"voice\",neighbour=\"ro\\\"me\",router=\"bern\"} 325.0",
            "copse_group_lost_packets_total{group=\"voice\",neighbour=\"\",router=\"bern\"} 4.0");

    agent.losses.clear();
    assertThat(scrape()).doesNotContain("copse_group_lost");
  }

  @Test
  void bookingsAreCountedApartFromTheStatesThatAlertsWatch() throws IOException {
    agent.groups.add(FakeAgent.booked("safe", hour(0), Optional.empty()));
    agent.groups.add(shaky());

    assertThat(scrape().lines().filter(line -> line.startsWith("copse_groups")))
        .containsExactlyInAnyOrder(
            "copse_groups{state=\"up\"} 1.0",
            "copse_groups{state=\"degraded\"} 1.0",
            "copse_groups{state=\"repairing\"} 0.0",
            "copse_groups_booked 2.0",
            "copse_groups_at_risk 1.0");
  }

  private static Schedule hour(int number) {
    Instant start = Instant.parse("2027-03-06T18:00:00Z").plus(Duration.ofHours(number));
    return Schedule.once(start, start.plusSeconds(3600));
  }

  private static GroupView shaky() {
    return FakeAgent.booked(
        "shaky", hour(20_000), Optional.of(new Refusal.NeedsUpgrade(FakeAgent.BERN)));
  }

  @Test
  void eachGroupHasItsStateButOfManySafeBookingsOnlyTheNextThousand() throws IOException {
    for (int i = 10_000; i > 0; i--) {
      agent.groups.add(FakeAgent.booked("b" + i, hour(i), Optional.empty()));
    }
    agent.groups.add(shaky());
    GroupView video = FakeAgent.view("video");
    GroupVersion namesake =
        new GroupVersion(
            new GroupId("video", FakeAgent.ROME, 1_000),
            video.version().epoch(),
            video.version().spec(),
            false);
    agent.groups.add(
        new GroupView(
            namesake,
            GroupView.State.REPAIRING,
            video.role(),
            Optional.empty(),
            video.absent(),
            Optional.empty(),
            video.born()));

    assertThat(scrape().lines().filter(line -> line.matches("copse_group_(state|at_risk).*")))
        .hasSize(1005)
        .contains(
            "copse_group_state{group=\"video\",id=\"rs@10.0.0.1\",state=\"up\"} 1.0",
            "copse_group_state{group=\"video\",id=\"rs@10.0.0.3\",state=\"repairing\"} 1.0",
            "copse_group_state{group=\"b1000\",id=\"rs@10.0.0.1\",state=\"booked\"} 1.0",
            "copse_group_state{group=\"shaky\",id=\"rs@10.0.0.1\",state=\"booked\"} 1.0",
            "copse_group_at_risk{group=\"shaky\",id=\"rs@10.0.0.1\"} 1.0");
  }

  @Test
  void unreadableCountersHideNothingElseButABusyAgentFailsTheScrape() throws IOException {
    agent.traffic = CompletableFuture.failedFuture(new IOException("netlink"));
    assertThat(scrape()).contains("copse_groups").doesNotContain("copse_group_sent");

    agent.running = CompletableFuture.failedFuture(new IllegalStateException("stopping"));
    assertThat(request("GET /metrics HTTP/1.1")).startsWith("HTTP/1.1 503");
  }

  @ParameterizedTest
  @CsvSource({"GET / HTTP/1.1, 404", "DELETE /metrics HTTP/1.1, 405", "not-http, 400"})
  void otherRequestsAreRefused(String line, int status) throws IOException {
    assertThat(request(line)).startsWith("HTTP/1.1 " + status);
  }

  @Test
  void aCallerThatStallsHoldsUpNoOther() throws IOException {
    try (Socket stalled = new Socket(LOOPBACK, server.port())) {
      stalled.getOutputStream().write('G');

      assertThat(request("HEAD /metrics HTTP/1.1")).startsWith("HTTP/1.1 200").endsWith("\r\n\r\n");
    }
  }

  @Test
  void aTakenPortIsNamed() {
    InetSocketAddress taken = new InetSocketAddress(LOOPBACK, server.port());

    assertThatThrownBy(() -> new MetricsServer(taken, metrics, agent))
        .isInstanceOf(IOException.class)
        .hasMessageContaining(":" + server.port());
  }

  @Test
  void theDashboardAndTheAlertsUseRealNamesAndLabels() throws IOException {
    agent.groups.add(shaky());
    String scrape = scrape();
    List<Map<?, ?>> queries = new ArrayList<>(queries("dashboard.json"));
    queries.addAll(queries("alerts.yml"));

    assertThat(queries).hasSizeGreaterThan(25);
    for (Map<?, ?> query : queries) {
      String text = query.toString();
      Set<String> labels = new HashSet<>(Set.of("instance", "job"));
      for (String name : matches("(copse_\\w+)", text)) {
        List<String> series = matches("(?m)^(" + name + "[{ ].*)", scrape);
        assertThat(series).as(name).isNotEmpty();
        series.forEach(line -> labels.addAll(matches("(\\w+)=\"", line)));
        assertThat(matches(name + "\\{[^}]*(state=\"\\w+\")", text))
            .allMatch(String.join("", series)::contains);
      }
      assertThat(matches("(\\w+)(?:=~|!=|=)\"", text)).as(text).isSubsetOf(labels);
      assertThat(matches("(?:by \\(|without \\(|\\{\\{|labels\\.)(\\w+)", text))
          .as(text)
          .isSubsetOf(labels);
    }
  }

  @Test
  void theManualListsEveryMetric() throws IOException {
    agent.groups.add(shaky());
    List<String> served = matches("# TYPE (\\w+)(?<!_max) ", scrape());

    assertThat(
            matches("(?m)^\\| `(copse_\\w+)`", Files.readString(Path.of("../docs/monitoring.md"))))
        .containsExactlyInAnyOrderElementsOf(served);
  }

  @Test
  void promtoolAcceptsTheMetricsTheAlertsAndTheDashboardsQueries(@TempDir Path directory)
      throws Exception {
    List<Map<String, String>> rules =
        queries("dashboard.json").stream()
            .map(query -> query.get("expr").toString().replace("$__rate_interval", "5m"))
            .map(
                expr ->
                    Map.of(
                        "record",
                        "panel" + Integer.toUnsignedString(expr.hashCode()),
                        "expr",
                        expr))
            .toList();
    Path panels = directory.resolve("panels.yml");
    Files.writeString(
        panels,
        new Yaml().dump(Map.of("groups", List.of(Map.of("name", "panels", "rules", rules)))));

    promtool(scrape(), "check", "metrics");
    promtool("", "check", "rules", panels.toString());
    promtool("", "test", "rules", MONITORING.resolve("alerts-test.yml").toString());
    assertThat(
            Set.copyOf(
                matches(
                    "alertname: (\\w+)", Files.readString(MONITORING.resolve("alerts-test.yml")))))
        .containsAll(
            queries("alerts.yml").stream().map(rule -> (String) rule.get("alert")).toList());
  }

  private static void promtool(String input, String... args) throws Exception {
    boolean installed =
        Stream.of(System.getenv("PATH").split(":"))
            .anyMatch(directory -> Files.isExecutable(Path.of(directory, "promtool")));
    assumeTrue(
        installed || "1".equals(System.getenv("COPSE_REQUIRE_KERNEL")),
        "promtool is not installed");
    Process tool =
        new ProcessBuilder(Stream.concat(Stream.of("promtool"), Stream.of(args)).toList())
            .redirectErrorStream(true)
            .start();
    try (var in = tool.getOutputStream()) {
      in.write(input.getBytes(StandardCharsets.UTF_8));
    }
    String output = new String(tool.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(tool.waitFor()).as(output).isZero();
  }

  /** Every object with an expression, in a file of YAML or of JSON, which is YAML too. */
  private static List<Map<?, ?>> queries(String file) throws IOException {
    return queriesIn(new Yaml().load(Files.readString(MONITORING.resolve(file)))).toList();
  }

  private static Stream<Map<?, ?>> queriesIn(Object node) {
    if (node instanceof Map<?, ?> map) {
      return map.containsKey("expr") ? Stream.of(map) : queriesIn(map.values());
    }
    return node instanceof Collection<?> items
        ? items.stream().flatMap(MetricsTest::queriesIn)
        : Stream.empty();
  }

  private static List<String> matches(String regex, String text) {
    return Pattern.compile(regex).matcher(text).results().map(match -> match.group(1)).toList();
  }
}
