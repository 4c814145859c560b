package copse.allocator;

import copse.allocator.classify.Classifier;
import copse.allocator.layout.RoutingNumbers;
import copse.allocator.policy.Exemption;
import copse.allocator.policy.RoutingPolicy;
import copse.allocator.rtnetlink.Family;
import copse.allocator.site.SiteRoutes;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.util.List;

/** Keeps the steering within the operator's {@link RoutingPolicy}, as that and the sites change. */
final class Policies {
  private final Netlink route;
  private final Netlink xfrm;
  private final Hops hops;
  private final Classifier classifier;
  private final SiteRoutes routes;
  private RoutingPolicy policy;

  Policies(
      Netlink route,
      Netlink xfrm,
      RoutingNumbers numbers,
      Hops hops,
      Classifier classifier,
      SiteRoutes routes) {
    this.route = route;
    this.xfrm = xfrm;
    this.hops = hops;
    this.classifier = classifier;
    this.routes = routes;
    policy = new RoutingPolicy(numbers, List.of(), List.of());
  }

  RoutingPolicy current() {
    return policy;
  }

  List<Exemption> exemptions() {
    return policy.exemptions(routes::bearsOnASite, routes.shortestIpv6Route());
  }

  /** Reads the policy, and writes nothing. */
  void read() throws KernelException {
    policy = RoutingPolicy.read(policy.numbers(), route, xfrm);
    for (Family family : Family.values()) {
      hops.rulePriority(family, policy.rulePriority(family));
    }
  }

  /** After a rule or an IPsec policy has come or gone. */
  void follow() throws KernelException {
    read();
    exempt();
    hops.write();
  }

  /** After the sites or their routes have changed. */
  void exempt() {
    classifier.exempt(exemptions());
  }
}
