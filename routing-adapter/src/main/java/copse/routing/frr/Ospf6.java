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

/** OSPFv3. */
record Ospf6() implements Igp {
  @Override
  public String protocol() {
    return "ospf6";
  }

  @Override
  public String daemon() {
    return "ospf6d";
  }

  @Override
  public List<String> families() {
    return List.of("ipv6");
  }

  @Override
  public void readLoopbacks(Vty daemon, IgpTable table, Address self) throws IOException {
    daemon.objects(
        "show ipv6 ospf6 database intra-prefix detail json",
        "prefix",
        stub ->
            IgpTable.host(stub.text("prefix"))
                .ifPresent(host -> table.advertised(host, stub.number("metric"))));
    if (!table.hasRoutesFromOutside() && (table.advertises(self) || self.isV4())) {
      return;
    }
    daemon.objects(
        "show ipv6 ospf6 database inter-prefix detail json",
        "prefix",
        summary -> IgpTable.host(summary.text("prefix")).ifPresent(table::inOtherArea));
    for (String kind : List.of("as-external", "type-7")) {
      daemon.objects(
          "show ipv6 ospf6 database " + kind + " detail json",
          "prefix",
          lsa ->
              IgpTable.host(lsa.text("prefix"))
                  .ifPresent(host -> table.redistributed(host, lsa.number("metric"))));
    }
    daemon.objects(
        "show ipv6 ospf6 route detail json",
        "pathType",
        route -> {
          String type = route.text("pathType");
          if (type.startsWith("External")) {
            IgpTable.host(route.name())
                .ifPresent(
                    host ->
                        table.external(
                            host, route.number("metricCost"), type.equals("External-1")));
          }
        });
  }

  @Override
  public LinkStateDatabase capture(Vty daemon) throws IOException {
    return new OspfCapture(daemon).version3();
  }

  @Override
  public Vicinity readVicinity(Vty daemon, boolean ipv4) throws IOException {
    if (ipv4) {
      return Vicinity.NONE;
    }
    Map<String, Long> costs = new HashMap<>();
    daemon.objects(
        "show ipv6 ospf6 interface json",
        "cost",
        port -> costs.put(port.name(), port.number("cost")));
    Map<NextHop, Distance> adjacencies = new HashMap<>();
    daemon.objects(
        "show ipv6 ospf6 neighbor detail json",
        "linkLocalAddress",
        neighbour -> {
          String port = neighbour.text("interface");
          long cost = costs.getOrDefault(port, Ospf.MAX_COST);
          if (cost < Ospf.MAX_COST && neighbour.text("neighborState").matches("Full|Twoway")) {
            adjacencies.put(
                new NextHop(port, Address.parse(neighbour.text("linkLocalAddress"))),
                new Distance(cost));
          }
        });
    boolean isStub =
        daemon.find("show ipv6 ospf6 json", "routerIsStubRouter").stream()
            .anyMatch(router -> router.isTrue("routerIsStubRouter"));
    return Vicinity.of(
        adjacencies, isStub ? Optional.of("is an OSPF stub router") : Optional.empty());
  }
}
