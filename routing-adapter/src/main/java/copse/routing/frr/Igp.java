package copse.routing.frr;

import copse.core.value.Address;
import copse.routing.source.IgpTable;
import java.io.IOException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** FRR's link-state protocols, and where each one's database holds the costs of loopbacks. */
enum Igp {
  OSPF("ospf") {
    @Override
    List<String> families() {
      return List.of("ip");
    }

    @Override
    void readLoopbacks(Vty daemon, IgpTable table) throws IOException {
      daemon.objects(
          "show ip ospf database router json",
          "networkAddress",
          stub -> {
            if (stub.text("networkMask").equals("255.255.255.255")) {
              table.advertised(
                  Address.parse(stub.text("networkAddress")), stub.number("tos0Metric"));
            }
          });
      if (table.hasRoutesFromOutside()) {
        daemon.objects(
            "show ip ospf database summary json",
            "networkMask",
            summary -> {
              if (summary.number("networkMask") == 32) {
                table.inOtherArea(Address.parse(summary.text("linkStateId")));
              }
            });
      }
    }
  },

  OSPF6("ospf6") {
    @Override
    List<String> families() {
      return List.of("ipv6");
    }

    @Override
    void readLoopbacks(Vty daemon, IgpTable table) throws IOException {
      daemon.objects(
          "show ipv6 ospf6 database intra-prefix detail json",
          "prefix",
          stub ->
              IgpTable.host(stub.text("prefix"))
                  .ifPresent(host -> table.advertised(host, stub.number("metric"))));
      if (table.hasRoutesFromOutside()) {
        daemon.objects(
            "show ipv6 ospf6 database inter-prefix detail json",
            "prefix",
            summary -> IgpTable.host(summary.text("prefix")).ifPresent(table::inOtherArea));
      }
    }
  },

  ISIS("isis") {
    @Override
    List<String> families() {
      return List.of("ip", "ipv6");
    }

    /** Read as text, which has stayed alike across versions. */
    @Override
    void readLoopbacks(Vty daemon, IgpTable table) throws IOException {
      daemon.lines(
          "show isis database detail",
          line -> {
            Matcher reach = REACHABILITY.matcher(line);
            if (reach.lookingAt()) {
              IgpTable.host(reach.group(1))
                  .ifPresent(host -> table.advertised(host, Long.parseLong(reach.group(2))));
            }
          });
    }
  };

  private static final Pattern REACHABILITY =
      Pattern.compile(
          " +(?:\\w+ ){0,2}IP(?:v[46])? Reachability: (\\S+) \\(Metric: (\\d{1,10})\\)");

  private final String protocol;

  Igp(String protocol) {
    this.protocol = protocol;
  }

  /** Its name in zebra. */
  String protocol() {
    return protocol;
  }

  String socketName() {
    return protocol + "d.vty";
  }

  /** The words that follow "show" for the address families it routes. */
  abstract List<String> families();

  abstract void readLoopbacks(Vty daemon, IgpTable table) throws IOException;
}
