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

/** OSPFv2. */
record Ospf() implements Igp {
  /** The cost of a link that is to carry nothing. */
  static final long MAX_COST = 0xffff;

  static final String STUB_ROUTER = "advertises OSPF's maximum metric";

  @Override
  public String protocol() {
    return "ospf";
  }

  @Override
  public String daemon() {
    return "ospfd";
  }

  @Override
  public List<String> families() {
    return List.of("ip");
  }

  @Override
  public void readLoopbacks(Vty daemon, IgpTable table, Address self) throws IOException {
    daemon.objects(
        "show ip ospf database router json",
        "networkAddress",
        stub -> {
          if (stub.text("networkMask").equals("255.255.255.255")) {
            table.advertised(Address.parse(stub.text("networkAddress")), stub.number("tos0Metric"));
          }
        });
    if (!table.hasRoutesFromOutside() && (table.advertises(self) || !self.isV4())) {
      return;
    }
    daemon.objects(
        "show ip ospf database summary json",
        "networkMask",
        lsa -> host(lsa).ifPresent(table::inOtherArea));
    for (String kind : List.of("external", "nssa-external")) {
      daemon.objects(
          "show ip ospf database " + kind + " json",
          "networkMask",
          lsa -> host(lsa).ifPresent(host -> table.redistributed(host, lsa.number("metric"))));
    }
    daemon.objects(
        "show ip ospf route json",
        "routeType",
        route -> {
          String type = route.text("routeType");
          if (type.startsWith("N E")) {
            IgpTable.host(route.name())
                .ifPresent(host -> table.external(host, route.number("cost"), type.equals("N E1")));
          }
        });
  }

  private static Optional<Address> host(JsonObject lsa) {
    return lsa.number("networkMask") == 32
        ? Optional.of(Address.parse(lsa.text("linkStateId")))
        : Optional.empty();
  }

  @Override
  public LinkStateDatabase capture(Vty daemon) throws IOException {
    return new OspfCapture(daemon).version2();
  }

  @Override
  public Vicinity readVicinity(Vty daemon, boolean ipv4) throws IOException {
    if (!ipv4) {
      return Vicinity.NONE;
    }
    Map<String, Long> costs = new HashMap<>();
    daemon.objects(
        "show ip ospf interface json", "cost", port -> costs.put(port.name(), port.number("cost")));
    Map<NextHop, Distance> adjacencies = new HashMap<>();
    daemon.objects(
        "show ip ospf neighbor json",
        "ifaceName",
        neighbour -> {
          String port = neighbour.text("ifaceName").split(":", 2)[0];
          long cost = costs.getOrDefault(port, MAX_COST);
          if (cost < MAX_COST
              && neighbour.has("ifaceAddress")
              && neighbour.text("nbrState").matches("(Full|2-Way).*")) {
            adjacencies.put(
                new NextHop(port, Address.parse(neighbour.text("ifaceAddress"))),
                new Distance(cost));
          }
        });
    return Vicinity.of(
        adjacencies,
        daemon.find("show ip ospf json", "originStubMaxDistRouterLsa").stream()
            .findAny()
            .map(area -> STUB_ROUTER));
  }
}
