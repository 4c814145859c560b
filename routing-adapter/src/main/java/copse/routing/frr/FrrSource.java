package copse.routing.frr;

import copse.core.value.Address;
import copse.routing.source.IgpTable;
import copse.routing.source.Reading;
import copse.routing.source.RouteSource;
import copse.routing.table.NextHop;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Takes routes from zebra, which knows which protocol won, and loopback costs from each protocol's
 * own daemon. A change of metric alone never reaches the kernel, so zebra's count of the updates
 * that each protocol has sent it is polled.
 */
final class FrrSource implements RouteSource {
  private final Path directory;
  private final Address self;
  private final Vty zebra;
  private final Map<Igp, Vty> daemons = new EnumMap<>(Igp.class);
  private Map<Igp, String> updates = Map.of();

  FrrSource(Path directory, Address self) throws IOException {
    this.directory = directory;
    this.self = self;
    this.zebra = new Vty(directory.resolve("zebra.vty"));
  }

  @Override
  public String name() {
    return Frr.NAME;
  }

  @Override
  public List<Path> sockets() {
    return Stream.concat(Stream.of(zebra), daemons.values().stream()).map(Vty::path).toList();
  }

  @Override
  public Duration pollInterval() {
    return Duration.ofMillis(200);
  }

  @Override
  public boolean changed(boolean kernelEvent) throws IOException {
    Map<Igp, String> before = updates;
    updates = countUpdates();
    return kernelEvent || !updates.equals(before);
  }

  @Override
  public Reading read() throws IOException {
    List<IgpTable> tables = new ArrayList<>();
    for (Igp igp : countUpdates().keySet()) {
      Vty daemon = daemons.get(igp);
      if (daemon == null) {
        daemon = new Vty(directory.resolve(igp.socketName()));
        daemons.put(igp, daemon);
      }
      IgpTable table = new IgpTable();
      for (String family : igp.families()) {
        zebra.objects(
            "show " + family + " route " + igp.protocol() + " json",
            "prefix",
            route -> addRoute(route, table));
      }
      // Asked after zebra, so that routes withdrawn by a daemon on its way out are not believed.
      if (table.isEmpty()) {
        daemon.ping();
      } else {
        igp.readLoopbacks(daemon, table);
      }
      tables.add(table);
    }
    countUpdates();
    return IgpTable.reading(tables, self);
  }

  /** Each running protocol's counters. It fails if a protocol in use has left zebra. */
  private Map<Igp, String> countUpdates() throws IOException {
    Map<Igp, String> counters = new EnumMap<>(Igp.class);
    zebra.lines(
        "show zebra client summary",
        line -> {
          for (Igp igp : Igp.values()) {
            // The columns are a name, three times, and "added/deleted" for each family.
            int slash = line.indexOf('/');
            if (slash > 0 && line.startsWith(igp.protocol() + " ")) {
              counters.merge(igp, line.substring(line.lastIndexOf(' ', slash)), String::concat);
            }
          }
        });
    for (Igp igp : daemons.keySet()) {
      if (!counters.containsKey(igp)) {
        throw new IOException("FRR's " + igp.protocol() + " daemon has stopped");
      }
    }
    if (counters.isEmpty()) {
      throw new IOException(
          "FRR runs neither OSPF nor IS-IS; enable ospfd, ospf6d or isisd in /etc/frr/daemons");
    }
    return counters;
  }

  private static void addRoute(JsonObject route, IgpTable table) {
    Optional<Address> host = IgpTable.host(route.text("prefix"));
    if (host.isEmpty()) {
      return;
    }
    List<NextHop> nextHops = new ArrayList<>();
    for (JsonObject hop : route.children("nexthops")) {
      if (hop.isTrue("active") && !hop.isTrue("linkDown") && hop.has("ip")) {
        nextHops.add(new NextHop(hop.text("interfaceName"), Address.parse(hop.text("ip"))));
      }
    }
    boolean selected =
        route.isTrue("selected") && (route.isTrue("installed") || route.isTrue("queued"));
    table.route(host.get(), route.number("metric"), nextHops, selected);
  }

  @Override
  public void close() throws IOException {
    try (zebra) {
      for (Vty daemon : daemons.values()) {
        daemon.close();
      }
    }
  }
}
