package copse.allocator.probe;

import copse.allocator.multicast.OtherRoutes;
import copse.allocator.policy.OtherRules;
import copse.allocator.rtnetlink.Family;
import copse.allocator.rtnetlink.MainRoute;
import copse.allocator.rtnetlink.NetDevice;
import copse.allocator.rtnetlink.RouteQuery;
import copse.allocator.site.RouteExtract;
import copse.allocator.site.SiteRoutes;
import copse.core.probe.Probe;
import copse.core.probe.ProbeAnswer;
import copse.core.probe.ProbeStep;
import copse.core.value.Address;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.netlink.KernelException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Answers a survey: what probes need to know of this router, and whether its routes fit a group's
 * new prefixes. The main table may be huge, so it is read only where asking for one route leaves a
 * doubt.
 */
public record Surveyor(ProbeHost router, SiteRoutes routes, OtherRules rules) {
  /** An address that a host of a site might have, and the interface that leads to it. */
  private record Host(Address address, int device) {}

  public ProbeAnswer take(ProbeStep.Survey survey) throws KernelException {
    Optional<NodeId> self = survey.own().map(Member::node);
    for (Member member : survey.fresh()) {
      for (Prefix prefix : member.prefixes()) {
        Optional<String> problem =
            self.equals(Optional.of(member.node()))
                ? notOwn(member, prefix)
                : unknown(member, prefix);
        if (problem.isPresent()) {
          return new ProbeAnswer.Unfit(problem.get());
        }
      }
    }
    Map<NodeId, Integer> mtus = new TreeMap<>();
    for (NodeId neighbour : survey.neighbours()) {
      router.linkTo(neighbour).ifPresent(port -> mtus.put(neighbour, mtu(port)));
    }
    List<Address> addresses = new ArrayList<>();
    boolean forwards = survey.neighbours().size() > 1;
    for (Member own : survey.own().stream().toList()) {
      for (Family family : Family.values()) {
        Optional<Prefix> site =
            own.prefixes().stream()
                .filter(prefix -> Family.of(prefix.network()) == family)
                .min(Comparator.comparing(Prefix::isHost));
        Optional<Host> host = site.isEmpty() ? Optional.empty() : ownHost(own, site.get());
        if (host.isPresent()) {
          addresses.add(host.get().address);
          forwards |= host.get().device != NetDevice.LOOPBACK;
          NetDevice.numbered(router.socket(), host.get().device)
              .ifPresent(device -> mtus.merge(own.node(), mtu(device), Math::min));
        }
      }
    }
    Optional<String> barrier = barrier(survey.booked(), forwards);
    return barrier.isPresent()
        ? new ProbeAnswer.Unfit(barrier.get())
        : new ProbeAnswer.Surveyed(addresses, mtus, rules.filtering(), Set.of());
  }

  /** Why the router would not carry some multicast. */
  private Optional<String> barrier(List<Prefix> ranges, boolean forwards) {
    Map<Prefix, String> barred = new TreeMap<>();
    for (Prefix range : forwards ? ranges : List.<Prefix>of()) {
      router.firewall().barrier(range).ifPresent(chain -> barred.put(range, chain));
    }
    return router
        .firewall()
        .explain(barred)
        .or(() -> OtherRoutes.explain(new OtherRoutes().within(ranges)));
  }

  private Optional<String> notOwn(Member own, Prefix site) throws KernelException {
    if (ownHost(own, site).isPresent()) {
      return Optional.empty();
    }
    return Optional.of(
        ask(routes.extract().hostIn(site))
            .flatMap(route -> router.port(route.device()))
            .map(
                port ->
                    "it routes %s through %s, a listed interface, so that is not its site; give the prefix to the member that it lies behind, or route it here through an interface that is not listed"
                        .formatted(site, port.name()))
            .orElse(
                "no route leads to its own site "
                    + site
                    + "; add one, or correct the member's prefixes"));
  }

  /** A router's loopback of a family that routing does not carry is of no consequence. */
  private Optional<String> unknown(Member member, Prefix site) throws KernelException {
    boolean isKnown =
        (site.isHost() && member.prefixes().size() > 1)
            || ask(routes.extract().hostIn(site))
                .filter(route -> router.port(route.device()).isPresent())
                .isPresent()
            || !routes.extractFor(List.of(member)).isUnknown(site);
    return isKnown
        ? Optional.empty()
        : Optional.of(
            "routing does not know the site "
                + site
                + " here; advertise it, or correct the member's prefixes");
  }

  /** An address of the router's own is a last resort, since packets to it pass no forward hook. */
  private Optional<Host> ownHost(Member own, Prefix site) throws KernelException {
    Address guess = routes.extract().hostIn(site);
    Optional<RouteQuery.Answer> route =
        ask(guess).filter(found -> router.port(found.device()).isEmpty());
    Optional<Host> guessed = route.map(found -> new Host(guess, found.device()));
    if (route
        .filter(found -> site.isHost() || found.table() != MainRoute.LOCAL_TABLE)
        .isPresent()) {
      return guessed;
    }
    RouteExtract extract = routes.extractFor(List.of(own));
    Set<Integer> backbone =
        router.devices().values().stream().map(NetDevice::index).collect(Collectors.toSet());
    return extract.devices(List.of(site), backbone).stream()
        .findFirst()
        .map(device -> new Host(extract.hostIn(site), device))
        .or(() -> guessed);
  }

  private Optional<RouteQuery.Answer> ask(Address destination) {
    return RouteQuery.own(destination).ask(router.socket());
  }

  private static int mtu(NetDevice device) {
    return Math.min(device.mtu(), Probe.GREATEST_BYTES);
  }
}
