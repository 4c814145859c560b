package copse.routing.kernel;

import java.util.Map;
import java.util.Set;

/** Who wrote a kernel route, by its protocol number. */
record RouteOrigin(int number) {
  static final int BGP = 186;

  private static final int BIRD = 12;
  private static final int BABEL = 42;
  private static final Set<Integer> AUTOMATIC = Set.of(2, 9, 16);
  private static final Set<Integer> READ_FROM_FRR = Set.of(BGP, 187, 188, 197);
  private static final Map<Integer, String> NAMES =
      Map.of(
          BIRD,
          "BIRD",
          BABEL,
          "Babel",
          BGP,
          "BGP",
          187,
          "IS-IS",
          188,
          "OSPF",
          189,
          "RIP",
          190,
          "RIPng",
          191,
          "NHRP",
          192,
          "EIGRP",
          197,
          "OpenFabric");

  /** The kernel, a router advertisement or DHCP, none of which leads to a loopback. */
  boolean isAutomatic() {
    return AUTOMATIC.contains(number);
  }

  /** FRR gives every route the metric 20. */
  boolean isFrr() {
    return number == 11 || (number >= BGP && number <= 198);
  }

  /** BIRD and babeld write one metric for all, or the true one if they are told to. */
  boolean mayCopyMetrics() {
    return number == BIRD || number == BABEL;
  }

  /** What to do about its routes, whose metrics are no distances. */
  String advice() {
    String socket = ", and routing.socket if its socket is not in the usual place";
    if (number == BIRD) {
      return "set routing.source to bird" + socket;
    }
    if (number == BABEL) {
      return "give babeld 'reflect-kernel-metric true', or set routing.source to babeld or frr"
          + socket;
    }
    return READ_FROM_FRR.contains(number)
        ? "set routing.source to frr" + socket
        : "Copse does not read that protocol, so carry the loopbacks in OSPF, IS-IS, Babel or external BGP";
  }

  @Override
  public String toString() {
    return NAMES.getOrDefault(number, isFrr() ? "FRR's static routes" : "a static route");
  }
}
