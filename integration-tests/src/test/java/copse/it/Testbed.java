package copse.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import copse.core.value.Bandwidth;
import copse.lab.Agents;
import copse.lab.Lab;
import copse.lab.layout.CableEnd;
import copse.lab.layout.LabOptions;
import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import copse.lab.runtime.Shell;
import copse.lab.traffic.Flow;
import copse.lab.traffic.StreamReport;
import copse.lab.traffic.Transfer;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.topology.format.TopologyFile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * A lab for one test class, with nodes given by name. Start it in {@code @BeforeAll} and close it
 * in {@code @AfterAll}. Links are written {@code "a-b"}, with the names in alphabetical order.
 */
public final class Testbed implements AutoCloseable {
  private final Path file;
  private final Lab lab;
  private final Agents agents;

  private Testbed(Path file, Lab lab) {
    this.file = file;
    this.lab = lab;
    agents = new Agents(lab.layout());
  }

  /** Skips the test if this machine cannot run such a lab; see {@link Machine#require}. */
  public static Testbed up(String purpose, Path file, LabOptions options) throws IOException {
    Machine.requireLab(options.routing());
    String name = Machine.labName(purpose);
    return new Testbed(
        file, Lab.up(name, TopologyFile.read(file), options, Machine.home(), step -> {}));
  }

  /** Takes charge of a lab that another program brought up from that file. */
  public static Testbed adopt(String name, Path file) throws IOException {
    return new Testbed(file, Lab.open(name));
  }

  public Lab lab() {
    return lab;
  }

  public Layout layout() {
    return lab.layout();
  }

  public LabRouter router(String node) {
    return layout().router(node);
  }

  /** The interface of {@code node} that faces {@code neighbour}. */
  public String port(String node, String neighbour) {
    return layout().port(router(node), router(neighbour)).name();
  }

  /** A node's admin API, which is much quicker to call than the command line. */
  public AdminServiceBlockingStub admin(String node) {
    return agents.at(router(node));
  }

  /** Runs a line of shell in a router, such as {@code copse group list}. */
  public Result sh(String node, String line) {
    try {
      return Result.of(lab.command(router(node), List.of("sh", "-c", line)));
    } catch (IOException failed) {
      throw new UncheckedIOException(failed);
    }
  }

  /** A node's metrics, in Prometheus's text format after the HTTP headers. */
  public String scrape(String node) {
    String get =
        "exec 3<>/dev/tcp/127.0.0.1/9460; printf \"GET /metrics HTTP/1.0\\r\\n\\r\\n\" >&3";
    return sh(node, "bash -c '" + get + "; cat <&3'").ok();
  }

  /** The value of a metric that has no labels. */
  public double metric(String node, String name) {
    return scrape(node)
        .lines()
        .filter(line -> line.startsWith(name + " "))
        .mapToDouble(line -> Double.parseDouble(line.substring(name.length())))
        .findFirst()
        .orElseThrow();
  }

  /** What {@code copse plan --json} predicts on this lab's file. */
  public JsonNode plan(String... arguments) {
    List<String> words = Shell.join(List.of("plan", file.toString(), "--json"), arguments);
    return Result.of(Machine.copse(words.toArray(String[]::new))).json();
  }

  /** Starts a stream between two routers' loopbacks. */
  public Transfer send(String from, String to, String rate, Duration duration) throws IOException {
    return lab.send(
        Flow.between(layout(), router(from), router(to), Bandwidth.parse(rate), duration));
  }

  /** The links of a structure in JSON, from {@code plan} or from {@code group}. */
  public Set<String> links(JsonNode structure) {
    Set<String> links = new TreeSet<>();
    for (JsonNode link : structure.required("links")) {
      links.add(link(router(link.get(0).asText()).name(), router(link.get(1).asText()).name()));
    }
    return links;
  }

  public static String link(String a, String b) {
    return a.compareTo(b) < 0 ? a + "-" + b : b + "-" + a;
  }

  /**
   * Sends a stream, which must arrive whole, and returns the links that carried it according to the
   * interfaces' counters.
   */
  public Set<String> linksCrossedBy(Flow flow) throws IOException {
    Map<String, Long> before = bytesByLink();
    StreamReport report = lab.send(flow).finish();
    assertThat(report.lost()).as("%s", report).isZero();
    long bytes = report.sent() * flow.frameBits() / 8;
    Set<String> crossed = new TreeSet<>();
    bytesByLink()
        .forEach(
            (link, after) -> {
              long carried = after - before.get(link);
              if (carried >= bytes) {
                crossed.add(link);
              } else {
                assertThat(carried).as("bytes on %s", link).isLessThan(bytes / 10);
              }
            });
    return crossed;
  }

  /** The same for a short stream between two loopbacks. */
  public Set<String> linksBetween(String from, String to) throws IOException {
    return linksCrossedBy(
        Flow.between(
            layout(), router(from), router(to), Bandwidth.parse("8mbit"), Duration.ofMillis(600)));
  }

  private Map<String, Long> bytesByLink() {
    Map<String, Long> bytes = new TreeMap<>();
    for (LabRouter router : layout().routers()) {
      Map<String, Long> sent = new HashMap<>();
      for (JsonNode device : sh(router.name(), "ip -json -stats link show").json()) {
        sent.put(device.path("ifname").asText(), device.at("/stats64/tx/bytes").asLong());
      }
      for (CableEnd port : layout().ports(router)) {
        bytes.merge(link(router.name(), port.neighbour().name()), sent.get(port.name()), Long::sum);
      }
    }
    return bytes;
  }

  /**
   * What {@code tc}, {@code nft} and {@code ip} show on each router, without counters and the
   * handles that the kernel chooses.
   */
  public Map<String, List<String>> kernels() {
    Map<String, List<String>> kernels = new TreeMap<>();
    for (LabRouter router : layout().routers()) {
      String script =
          layout().ports(router).stream()
              .map(
                  port ->
                      "tc class show dev "
                          + port.name()
                          + "; tc qdisc show dev "
                          + port.name()
                          + "; ")
              .collect(
                  Collectors.joining(
                      "",
                      "set -e; ",
                      "nft --stateless list ruleset; ip rule; ip -6 rule; ip nexthop"));
      String shown =
          sh(router.name(), script)
              .ok()
              .replaceAll("(?m)^id \\d{1,6} .*\n", "") // the routing daemon's own next hops
              .replaceAll("direct_packets_stat \\d+", "")
              .replaceAll("(bfifo|fq_codel|leaf) [89a-f]\\p{XDigit}{3}:", "$1");
      kernels.put(router.name(), shown.lines().sorted().toList());
    }
    return kernels;
  }

  /** Has an agent open its admin API on TCP from its next start, and returns that address. */
  public String listenOnTcp(String name) throws IOException {
    String port = layout().options().addressings().get(0).loopback(router(name)) + ":7461";
    Path config = layout().agentConfig(router(name));
    Files.writeString(
        config,
        Files.readString(config)
            .replace("socket: admin.sock", "socket: admin.sock, listen: " + port));
    return port;
  }

  @Override
  public void close() throws IOException {
    agents.close();
    lab.close();
  }
}
