package copse.lab.routing;

import copse.core.value.Address;
import copse.lab.layout.Addressing;
import copse.lab.layout.CableEnd;
import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import java.util.ArrayList;
import java.util.List;

/** The {@code ip} commands that give interfaces their addresses and bring them up. */
public final class InterfaceSetup {
  private InterfaceSetup() {}

  /** The interfaces whose networks a router advertises without meeting a neighbour on them. */
  static List<String> stubs(Layout layout) {
    return layout.options().hosts() ? List.of("lo", Layout.SITE_INTERFACE) : List.of("lo");
  }

  /** All of a router's interfaces. */
  public static List<String> router(Layout layout, LabRouter router) {
    List<String> lines = new ArrayList<>(List.of("link set lo up"));
    for (Addressing plan : layout.options().addressings()) {
      lines.add(address(plan.loopback(router), plan.loopback(router).bits(), "lo"));
      if (plan == Addressing.V6) {
        // BIRD's OSPFv3 ignores an interface without a link-local address.
        lines.add(address(Address.parse("fe80::1"), 64, "lo"));
      }
      if (layout.options().hosts()) {
        lines.add(address(plan.gateway(router), plan.site(router).length(), Layout.SITE_INTERFACE));
      }
    }
    if (layout.options().hosts()) {
      lines.add("link set " + Layout.SITE_INTERFACE + " up");
    }
    layout.ports(router).forEach(port -> lines.addAll(port(layout, port)));
    return lines;
  }

  /**
   * One end of a cable. A port that goes down loses its IPv6 addresses, so mending repeats this.
   */
  public static List<String> port(Layout layout, CableEnd port) {
    List<String> lines = new ArrayList<>();
    for (Addressing plan : layout.options().addressings()) {
      Address loopback = plan.loopback(port.router());
      if (plan == Addressing.V6) {
        lines.add("link set " + port.name() + " addrgenmode none");
        lines.add(address(Addressing.linkLocal(port), 64, port.name()));
      }
      if (!layout.options().unnumbered()) {
        lines.add(address(plan.link(port), plan.linkLength(), port.name()));
      } else if (plan == Addressing.V4 && RoutingSetup.of(layout) instanceof BirdSetup) {
        Address peer = plan.loopback(port.neighbour());
        lines.add("address replace " + loopback + " peer " + peer + "/32 dev " + port.name());
      } else if (plan == Addressing.V4) {
        lines.add(address(loopback, 32, port.name()));
      }
    }
    lines.add("link set " + port.name() + " up");
    return lines;
  }

  /** The interfaces and default routes of the host behind a router. */
  public static List<String> host(Layout layout, LabRouter router) {
    List<String> lines =
        new ArrayList<>(List.of("link set lo up", "link set " + Layout.HOST_INTERFACE + " up"));
    for (Addressing plan : layout.options().addressings()) {
      lines.add(address(plan.host(router), plan.site(router).length(), Layout.HOST_INTERFACE));
      lines.add("route replace default via " + plan.gateway(router));
    }
    return lines;
  }

  private static String address(Address address, int length, String device) {
    return "address replace "
        + address
        + "/"
        + length
        + " dev "
        + device
        + (address.isV4() ? "" : " nodad");
  }
}
