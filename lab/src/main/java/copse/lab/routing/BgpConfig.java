package copse.lab.routing;

import copse.core.value.Prefix;
import copse.lab.layout.Addressing;
import copse.lab.layout.CableEnd;
import copse.lab.layout.LabOptions;
import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import java.util.List;

/**
 * External BGP alone, with an AS for each router. Where links have costs, each router adds that of
 * the link to the MED of what it receives, and the MED decides.
 */
record BgpConfig(Layout layout) {
  private static final long FIRST_AS = 64_512;

  boolean hasCosts() {
    return layout.cables().stream().anyMatch(cable -> cable.cost() != 1);
  }

  String of(LabRouter router) {
    StringBuilder text = new StringBuilder();
    for (CableEnd port : hasCosts() ? layout.ports(router) : List.<CableEnd>of()) {
      text.append(
          "route-map %s permit 10\n set metric +%d\n".formatted(port.name(), port.cable().cost()));
    }
    text.append(
        """
        router bgp %d
         bgp router-id %s
         no bgp ebgp-requires-policy
         no bgp default ipv4-unicast
         bgp bestpath as-path multipath-relax
        """
            .formatted(FIRST_AS + router.index(), Addressing.V4.loopback(router)));
    text.append(hasCosts() ? " bgp always-compare-med\n bgp bestpath as-path ignore\n" : "");
    for (CableEnd port : layout.ports(router)) {
      text.append(
              neighbour(
                  port,
                  isOverLinkLocal() ? "interface v6only remote-as external" : "remote-as external"))
          .append(neighbour(port, "timers connect 1"))
          .append(layout.options().bfd() ? neighbour(port, "bfd profile lab") : "");
    }
    layout.options().addressings().forEach(plan -> text.append(family(router, plan)));
    return text.toString();
  }

  private String family(LabRouter router, Addressing plan) {
    StringBuilder text =
        new StringBuilder(
            " address-family " + (plan == Addressing.V4 ? "ipv4" : "ipv6") + " unicast\n");
    text.append(" network " + Prefix.host(plan.loopback(router)) + "\n");
    text.append(layout.options().hosts() ? " network " + plan.site(router) + "\n" : "");
    for (CableEnd port : layout.ports(router)) {
      text.append(neighbour(port, "activate"));
      if (hasCosts()) {
        text.append(neighbour(port, "attribute-unchanged med"))
            .append(neighbour(port, "route-map " + port.name() + " in"));
      }
    }
    return text + " exit-address-family\n";
  }

  private String neighbour(CableEnd port, String setting) {
    return " neighbor "
        + (isOverLinkLocal() ? port.name() : Addressing.V4.link(port.opposite()))
        + " "
        + setting
        + "\n";
  }

  private boolean isOverLinkLocal() {
    return layout.options().unnumbered() || layout.options().family() != LabOptions.Family.IPV4;
  }
}
