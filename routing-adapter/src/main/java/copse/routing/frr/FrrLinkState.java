package copse.routing.frr;

import copse.core.value.Address;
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
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Takes routes from zebra, which knows which protocol won, and loopback costs from each protocol's
 * own daemon. A change of metric alone never reaches the kernel, so zebra's count of the updates
 * that each protocol has sent it is polled.
 */
final class FrrLinkState implements ProtocolReader {
  private final FrrDaemons frr;
  private final Address self;
  private final Sampler<Vicinity> vicinity =
      new Sampler<>(Duration.ofSeconds(2), this::readVicinity);

  /** Those that have routes. A daemon that runs but is not configured refuses to be asked. */
  private final List<Igp> active = new ArrayList<>();

  private Map<Igp, String> updates = Map.of();

  FrrLinkState(FrrDaemons frr, Address self) {
    this.frr = frr;
    this.self = self;
  }

  /** The counters of the link-state protocols alone, in the order of {@link Igp#ALL}. */
  static Map<Igp, String> among(Map<String, String> all) {
    Map<Igp, String> counters = new LinkedHashMap<>();
    Igp.ALL.forEach(
        igp ->
            Optional.ofNullable(all.get(igp.protocol()))
                .ifPresent(count -> counters.put(igp, count)));
    return counters;
  }

  @Override
  public boolean changed() throws IOException {
    Map<Igp, String> before = updates;
    updates = among(frr.updates());
    return !updates.equals(before) || vicinity.changed();
  }

  @Override
  public Reading read(KnownRouters known) throws IOException {
    updates = among(frr.updates());
    active.clear();
    List<IgpTable> tables = new ArrayList<>();
    for (Igp igp : updates.keySet()) {
      Vty daemon = frr.of(igp.protocol(), igp.daemon());
      IgpTable table = new IgpTable();
      for (String family : igp.families()) {
        frr.zebra.objects(
            "show " + family + " route " + igp.protocol() + " json",
            "prefix",
            route -> addRoute(route, table));
      }
      // Asked after zebra, so that routes withdrawn by a daemon on its way out are not believed.
      if (table.isEmpty()) {
        daemon.ping();
      } else {
        igp.readLoopbacks(daemon, table, self);
        active.add(igp);
      }
      tables.add(table);
    }
    return IgpTable.reading(tables, vicinity.take(), self, known);
  }

  private Vicinity readVicinity() throws IOException {
    Vicinity all = Vicinity.NONE;
    for (Igp igp : active) {
      all = all.and(igp.readVicinity(frr.of(igp.protocol(), igp.daemon()), self.isV4()));
    }
    return all;
  }

  private static void addRoute(JsonObject route, IgpTable table) {
    Optional<Address> host = IgpTable.host(route.text("prefix"));
    if (host.isEmpty()) {
      return;
    }
    List<NextHop> nextHops = new ArrayList<>();
    for (JsonObject hop : route.children("nexthops")) {
      // A recursive next hop has no interface, and is followed by those that it resolves to.
      if (hop.isTrue("active")
          && !hop.isTrue("linkDown")
          && !hop.isTrue("recursive")
          && hop.has("ip")) {
        nextHops.add(new NextHop(hop.text("interfaceName"), Address.parse(hop.text("ip"))));
      }
    }
    boolean selected =
        route.isTrue("selected") && (route.isTrue("installed") || route.isTrue("queued"));
    table.route(host.get(), route.number("metric"), nextHops, selected);
  }
}
