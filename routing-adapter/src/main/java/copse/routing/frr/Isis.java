package copse.routing.frr;

import copse.core.value.Address;
import copse.core.value.Distance;
import copse.routing.source.IgpTable;
import copse.routing.table.LinkStateDatabase;
import copse.routing.table.NextHop;
import copse.routing.table.Vicinity;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * IS-IS, or OpenFabric, which prints the same. It is read as text, which has stayed alike across
 * versions.
 */
record Isis(String protocol, String daemon) implements Igp {
  private static final long MAX_METRIC = 0xff_fffe;
  private static final int BOTH_LEVELS = 3;
  private static final Pattern REACHABILITY =
      Pattern.compile(
          " +(?:\\w+ ){0,2}IP(?:v[46])? Reachability: (\\S+) \\(Metric: (\\d{1,10})\\)");
  private static final Pattern INTERFACE =
      Pattern.compile(" +Interface: ([^,]+),(?: Level: (\\d),)? State: (\\w+)");
  private static final Pattern LEVEL = Pattern.compile(" +Level-(\\d) Information");
  private static final Pattern METRIC = Pattern.compile(" +Metric: (\\d{1,10})");

  /** A star marks the router's own LSP, and the last flag is the overload bit. */
  private static final Pattern OVERLOADED = Pattern.compile("\\S+\\.00-00 *\\* .* \\d/\\d/1 *");

  /** An interface at level 1 or 2, or at both. */
  private record Side(String port, int level) {}

  @Override
  public List<String> families() {
    return List.of("ip", "ipv6");
  }

  @Override
  public void readLoopbacks(Vty vty, IgpTable table, Address self) throws IOException {
    vty.lines(
        "show " + protocol + " database detail",
        line -> {
          Matcher reach = REACHABILITY.matcher(line);
          if (reach.lookingAt()) {
            IgpTable.host(reach.group(1))
                .ifPresent(host -> table.advertised(host, Long.parseLong(reach.group(2))));
          }
        });
  }

  @Override
  public LinkStateDatabase capture(Vty vty) throws IOException {
    return new IsisCapture(vty, protocol).read();
  }

  @Override
  public Vicinity readVicinity(Vty vty, boolean ipv4) throws IOException {
    Map<Side, Long> metrics = new HashMap<>();
    byInterface(
        vty,
        "interface",
        (side, line) -> {
          Matcher metric = METRIC.matcher(line);
          if (metric.lookingAt()) {
            long cost = Long.parseLong(metric.group(1));
            metrics.put(side, cost);
            // Routing prefers level 1, which is listed first.
            metrics.putIfAbsent(new Side(side.port, BOTH_LEVELS), cost);
          }
        });
    Map<NextHop, Distance> adjacencies = new HashMap<>();
    byInterface(
        vty,
        "neighbor",
        (side, line) -> {
          long metric = metrics.getOrDefault(side, MAX_METRIC);
          Address.tryParse(line.strip())
              .filter(address -> address.isV4() == ipv4 && metric < MAX_METRIC)
              .ifPresent(
                  address ->
                      adjacencies.put(new NextHop(side.port, address), new Distance(metric)));
        });
    boolean overloaded =
        vty.lines("show " + protocol + " database").stream()
            .anyMatch(OVERLOADED.asMatchPredicate());
    return Vicinity.of(
        adjacencies, overloaded ? Optional.of("has set the overload bit") : Optional.empty());
  }

  /** Passes on the lines under each interface or neighbour that is up. */
  private void byInterface(Vty vty, String subject, BiConsumer<Side, String> reader)
      throws IOException {
    String port = "";
    int level = BOTH_LEVELS;
    for (String line : vty.lines("show " + protocol + " " + subject + " detail")) {
      Matcher heading = INTERFACE.matcher(line);
      Matcher section = LEVEL.matcher(line);
      if (heading.lookingAt()) {
        port = heading.group(3).equals("Up") ? heading.group(1) : "";
        level = heading.group(2) == null ? BOTH_LEVELS : Integer.parseInt(heading.group(2));
      } else if (section.lookingAt()) {
        level = Integer.parseInt(section.group(1));
      } else if (!port.isEmpty()) {
        reader.accept(new Side(port, level), line);
      }
    }
  }
}
