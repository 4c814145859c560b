package copse.allocator.reconcile;

import copse.allocator.classify.Classifier;
import copse.allocator.layout.InstalledGroup;
import copse.allocator.layout.RoutingNumbers;
import copse.allocator.nexthop.NextHops;
import copse.allocator.policy.Exemption;
import copse.allocator.policy.OtherRules;
import copse.allocator.policy.RoutingPolicy;
import copse.allocator.rtnetlink.Family;
import copse.allocator.rtnetlink.NetDevice;
import copse.allocator.site.SiteRoutes;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the steering within the operator's routes and {@link RoutingPolicy}, as those and the sites
 * change.
 */
public final class PolicyTracker {
  private static final Logger LOG = LoggerFactory.getLogger(PolicyTracker.class);

  private final Netlink route;
  private final Netlink xfrm;
  private final NextHops hops;
  private final Classifier classifier;
  private final SiteRoutes routes;
  private final GroupTable groups;
  private final OtherRules others;
  private RoutingPolicy policy;

  public PolicyTracker(
      Netlink route,
      Netlink xfrm,
      RoutingNumbers numbers,
      NextHops hops,
      Classifier classifier,
      SiteRoutes routes,
      GroupTable groups,
      OtherRules others) {
    this.others = others;
    this.groups = groups;
    this.route = route;
    this.xfrm = xfrm;
    this.hops = hops;
    this.classifier = classifier;
    this.routes = routes;
    policy = new RoutingPolicy(numbers, List.of(), List.of());
  }

  public RoutingPolicy current() {
    return policy;
  }

  public List<Exemption> exemptions() {
    return policy.exemptions(routes::bearsOnASite, routes.shortestIpv6Route());
  }

  /** Reads the policy, and writes nothing. */
  public void read() throws KernelException {
    policy = RoutingPolicy.read(policy.numbers(), route, xfrm);
    for (Family family : Family.values()) {
      hops.rulePriority(family, policy.rulePriority(family));
    }
  }

  /** After a rule or an IPsec policy has come or gone. */
  public void follow() throws KernelException {
    read();
    exempt();
    hops.write();
  }

  public OtherRules otherRules() {
    return others;
  }

  /** After other software's netfilter rules may have changed. */
  public void followFirewall() throws KernelException {
    others.doubt();
    classifier.firewalled(others.exist());
  }

  /** After the sites or their routes have changed. */
  void exempt() {
    classifier.exempt(exemptions());
  }

  /** Reads the routes to the sites if it is time or it is urgent, and then runs {@code follow}. */
  public void followRoutes(boolean urgent, Runnable follow) {
    if (routes.isStale() && (urgent || System.nanoTime() - routes.restedNanos() >= 0)) {
      try {
        routes.read(
            () -> {
              exempt();
              narrow();
              follow.run();
            });
      } catch (KernelException failure) {
        LOG.warn("Cannot read the routes to members' sites: {}", failure.getMessage());
      }
    }
  }

  /** Only a group with a part of a site cut out costs a look at all the others. */
  void narrowFor(List<InstalledGroup> novel) {
    if (groups.haveRemnants(novel)) {
      narrow();
    }
  }

  /** After an interface has come or gone. */
  public void followLans() throws KernelException {
    classifier.lans(NetDevice.sharingALan(route));
  }

  private void narrow() {
    classifier.narrow(groups.remnants());
    hops.write();
  }
}
