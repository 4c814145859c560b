package copse.routing.bird;

import copse.core.value.Address;
import copse.routing.source.IgpTable;
import copse.routing.source.Reading;
import copse.routing.source.RouteSource;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads the routes of each OSPF instance, and loopback costs from its database. A change of metric
 * alone never reaches the kernel, so each instance's count of imported updates is polled.
 */
final class BirdSource implements RouteSource {
  private static final Pattern INSTANCE = Pattern.compile("([\\w.:-]+) +OSPF +\\S+ +up ");
  private static final Pattern STUB = Pattern.compile("\\s+stubnet (\\S+) metric (\\d{1,10})");

  private final BirdCli cli;
  private final Address self;

  /** The updates and withdrawals that each running instance had made when last asked. */
  private final Map<String, Long> updates = new TreeMap<>();

  BirdSource(BirdCli cli, Address self) {
    this.cli = cli;
    this.self = self;
  }

  @Override
  public String name() {
    return Bird.NAME;
  }

  @Override
  public List<Path> sockets() {
    return List.of(cli.path());
  }

  @Override
  public Duration pollInterval() {
    return Duration.ofMillis(200);
  }

  /** A kernel event proves nothing, because BIRD's BGP routes look like its OSPF routes there. */
  @Override
  public boolean changed(boolean kernelEvent) throws IOException {
    boolean changed = false;
    for (Map.Entry<String, Long> instance : updates.entrySet()) {
      long count = countUpdates(instance.getKey());
      changed |= instance.setValue(count) != count;
    }
    return changed;
  }

  @Override
  public Reading read() throws IOException {
    findInstances();
    List<IgpTable> tables = new ArrayList<>();
    for (String instance : updates.keySet()) {
      IgpTable table = new IgpTable();
      RouteLines routes = new RouteLines(table);
      cli.run("show route protocol '" + instance + "'", routes::accept);
      routes.finish();
      cli.run("show ospf state '" + instance + "'", line -> addStub(line, table));
      countUpdates(instance); // Fails if the routes were read as the instance went down.
      tables.add(table);
    }
    return IgpTable.reading(tables, self);
  }

  private void findInstances() throws IOException {
    cli.run(
        "show protocols",
        line -> {
          Matcher instance = INSTANCE.matcher(line);
          if (instance.lookingAt()) {
            updates.putIfAbsent(instance.group(1), 0L);
          }
        });
    if (updates.isEmpty()) {
      throw new IOException(
          "BIRD runs no OSPF; enable it, or set routing.source to kernel"
              + " if the kernel's route metrics are distances");
    }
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

  private static void addStub(String line, IgpTable table) {
    Matcher stub = STUB.matcher(line);
    if (stub.lookingAt()) {
      IgpTable.host(stub.group(1))
          .ifPresent(host -> table.advertised(host, Long.parseLong(stub.group(2))));
    }
  }

  @Override
  public void close() throws IOException {
    cli.close();
  }
}
