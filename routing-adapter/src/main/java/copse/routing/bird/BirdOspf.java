package copse.routing.bird;

import copse.core.value.Address;
import copse.core.value.Distance;
import copse.routing.source.IgpTable;
import copse.routing.source.KnownRouters;
import copse.routing.source.ProtocolReader;
import copse.routing.source.Reading;
import copse.routing.source.Sampler;
import copse.routing.table.NextHop;
import copse.routing.table.Vicinity;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads the routes of each OSPF instance, and loopback costs from its database. A change of metric
 * alone never reaches the kernel, so each instance's count of imported updates is polled.
 */
final class BirdOspf implements ProtocolReader {
  private static final long MAX_COST = 0xffff;
  private static final Pattern PREFIX =
      Pattern.compile("\\s+(stubnet|external|nssa-ext) (\\S+) metric2? (\\d{1,10})");
  private static final Pattern INTERFACE = Pattern.compile("Interface (\\S+) ");
  private static final Pattern STUB = Pattern.compile("\\s+State: .* \\(stub\\)");
  private static final Pattern COST = Pattern.compile("\\s+Cost: (\\d{1,10})");
  private static final Pattern NEIGHBOUR =
      Pattern.compile("\\S+\\s+\\d+\\s+(?:Full|2-Way)/\\S+\\s+\\S+\\s+(\\S+)\\s+(\\S+)");

  private final BirdCli cli;
  private final Address self;
  private final Sampler<Vicinity> vicinity =
      new Sampler<>(Duration.ofSeconds(2), this::readVicinity);

  /** The updates and withdrawals that each running instance had made when last asked. */
  private final Map<String, Long> updates = new TreeMap<>();

  BirdOspf(BirdCli cli, Address self) {
    this.cli = cli;
    this.self = self;
  }

  /** Looks for new instances. One that has stopped still counts, so that reading it fails. */
  boolean isRunning() throws IOException {
    cli.instances("OSPF").forEach(instance -> updates.putIfAbsent(instance, 0L));
    return !updates.isEmpty();
  }

  @Override
  public boolean changed() throws IOException {
    boolean changed = false;
    for (Map.Entry<String, Long> instance : updates.entrySet()) {
      long count = countUpdates(instance.getKey());
      changed |= instance.setValue(count) != count;
    }
    return changed || vicinity.changed();
  }

  @Override
  public Reading read(KnownRouters known) throws IOException {
    List<IgpTable> tables = new ArrayList<>();
    for (String instance : updates.keySet()) {
      IgpTable table = new IgpTable();
      RouteLines routes = new RouteLines(table);
      cli.run("show route protocol '" + instance + "'", routes::accept);
      routes.finish();
      cli.run("show ospf state '" + instance + "'", line -> addPrefix(line, table));
      countUpdates(instance); // Fails if the routes were read as the instance went down.
      tables.add(table);
    }
    return IgpTable.reading(tables, vicinity.take(), self, known);
  }

  private Vicinity readVicinity() throws IOException {
    Vicinity all = Vicinity.NONE;
    for (String instance : updates.keySet()) {
      Map<NextHop, Distance> adjacencies = adjacencies(instance);
      boolean isStub = !adjacencies.isEmpty() && isStubRouter(instance);
      all =
          all.and(
              Vicinity.of(
                  adjacencies, isStub ? Optional.of("is an OSPF stub router") : Optional.empty()));
    }
    return all;
  }

  private Map<NextHop, Distance> adjacencies(String instance) throws IOException {
    Map<String, Long> costs = new HashMap<>();
    String port = "";
    for (String line : cli.lines("show ospf interface '" + instance + "'")) {
      Matcher heading = INTERFACE.matcher(line);
      Matcher cost = COST.matcher(line);
      if (heading.lookingAt()) {
        port = heading.group(1);
      } else if (line.startsWith("Virtual link ") || STUB.matcher(line).matches()) {
        port = ""; // Its cost is not that of a link to a neighbour.
      } else if (cost.lookingAt()) {
        costs.put(port, Long.parseLong(cost.group(1)));
      }
    }
    Map<NextHop, Distance> adjacencies = new HashMap<>();
    for (String line : cli.lines("show ospf neighbors '" + instance + "'")) {
      Matcher neighbour = NEIGHBOUR.matcher(line);
      if (neighbour.lookingAt()) {
        long cost = costs.getOrDefault(neighbour.group(1), MAX_COST);
        Address.tryParse(neighbour.group(2))
            .filter(address -> address.isV4() == self.isV4() && cost < MAX_COST)
            .ifPresent(
                address ->
                    adjacencies.put(new NextHop(neighbour.group(1), address), new Distance(cost)));
      }
    }
    return adjacencies;
  }

  private boolean isStubRouter(String instance) throws IOException {
    return cli.lines("show ospf '" + instance + "'").contains("Stub router: Yes");
  }

  /** Only an instance that is up shows counters, and only a restart lowers them. */
  private long countUpdates(String instance) throws IOException {
    List<Long> received = new ArrayList<>();
    cli.run(
        "show protocols all '" + instance + "'",
        line -> {
          String text = line.strip();
          if (text.startsWith("Import updates:") || text.startsWith("Import withdraws:")) {
            String columns = text.substring(text.indexOf(':') + 1).strip() + ' ';
            received.add(Long.parseLong(columns.substring(0, columns.indexOf(' '))));
          }
        });
    long count = 0;
    for (long column : received) {
      count += column;
    }
    if (received.isEmpty() || count < updates.getOrDefault(instance, 0L)) {
      throw new IOException("BIRD's protocol " + instance + " has stopped");
    }
    return count;
  }

  private static void addPrefix(String line, IgpTable table) {
    Matcher prefix = PREFIX.matcher(line);
    if (prefix.lookingAt()) {
      BiConsumer<Address, Long> note =
          prefix.group(1).equals("stubnet") ? table::advertised : table::redistributed;
      IgpTable.host(prefix.group(2))
          .ifPresent(host -> note.accept(host, Long.parseLong(prefix.group(3))));
    }
  }
}
