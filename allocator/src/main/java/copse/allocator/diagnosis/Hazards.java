package copse.allocator.diagnosis;

import copse.allocator.rtnetlink.MainRoute;
import copse.allocator.rtnetlink.NetDevice;
import copse.allocator.rtnetlink.RouteQuery;
import copse.allocator.site.RouteExtract.Barrier;
import copse.core.value.Address;
import copse.core.value.Hazard;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Finds what in the router's set-up harms a group, by asking the kernel how it would route the
 * group's packets. Each is worded as "cause; remedy".
 *
 * @param forgedInputs the interfaces on which the member's addresses have come in against their
 *     route
 */
record Hazards(
    Netlink socket, GroupAtRouter group, Diversions diversions, Set<Integer> forgedInputs) {
  /** What harms the packets of these harms the others' too. */
  private static final int MOST_SITES = 32;

  private record Site(NodeId router, Prefix prefix, Address host) {}

  /** Returns each once. */
  List<Hazard> find(Predicate<NodeId> isLive) throws KernelException {
    List<Site> sites =
        group.reservation().members().stream()
            .sorted(
                Comparator.comparing(member -> !member.node().equals(group.reservation().self())))
            .flatMap(
                member ->
                    member.prefixes().stream()
                        .map(
                            prefix ->
                                new Site(member.node(), prefix, group.routes().hostIn(prefix))))
            .limit(MOST_SITES)
            .toList();
    Set<String> hazards = new LinkedHashSet<>();
    Set<String> notes = new LinkedHashSet<>();
    for (Site site : sites) {
      if (site.router.equals(group.reservation().self()) && !group.routes().isRouted(site.prefix)) {
        hazards.add(
            "no route leads to its own site "
                + site.prefix
                + "; add one, or correct the member's prefixes");
      }
      if (group.nextHop(site.router).isPresent()) {
        for (Barrier barrier :
            group.routes().barriers(site.prefix, List.of(site.router)).stream()
                .limit(MOST_SITES)
                .toList()) {
          (isIdle(site) ? notes : hazards).add(explain(barrier));
        }
      }
      for (Site to : sites) {
        Optional<NodeId> next = group.nextHop(to.router);
        boolean endsHere =
            to.router.equals(group.reservation().self()) && group.routes().isRouted(to.prefix);
        if (site.prefix.sameFamily(to.prefix)
            && (endsHere || next.filter(isLive).isPresent())
            && !next.equals(group.nextHop(site.router))) {
          (isIdle(site) || isIdle(to) ? notes : hazards).addAll(between(site, to));
        }
      }
    }
    if (hazards.isEmpty() && !diversions.marks().isEmpty()) {
      diversions.misled().ifPresent(hazards::add);
    }
    for (int device : forgedInputs) {
      notes.add(
          "packets with its member's addresses have come in on %s, through which those are not routed, so they are not the group's; if they should be, route the site through it"
              .formatted(Diversions.nameOf(socket, device)));
    }
    smallerMtu(sites).ifPresent(notes::add);
    return Stream.concat(
            hazards.stream().map(each -> new Hazard(each, true)),
            notes.stream().map(each -> new Hazard(each, false)))
        .toList();
  }

  /** A loopback of a family that routing does not carry has no traffic to lose. */
  private boolean isIdle(Site site) {
    return site.prefix.isHost() && !group.routes().isRouted(site.prefix);
  }

  private String explain(Barrier barrier) throws KernelException {
    MainRoute route = barrier.route().orElse(null);
    if (route == null) {
      return "routing does not know the site %s, so the group carries nothing to it; advertise it"
          .formatted(barrier.part());
    }
    if (route.kind() == MainRoute.Kind.NULL) {
      return "the null route for %s stops the group's packets to %s; remove it, if the sites may talk"
          .formatted(route.prefix(), barrier.part());
    }
    Optional<Integer> unlisted =
        route.ways().stream()
            .map(MainRoute.Way::device)
            .filter(device -> !group.backbone().contains(device))
            .findFirst();
    return "the route for %s %s, so the group's packets to %s are not steered; %s"
        .formatted(
            route.prefix(),
            unlisted.isEmpty()
                ? "encapsulates what it takes"
                : "leads through "
                    + Diversions.nameOf(socket, unlisted.get())
                    + ", which is not a listed interface",
            barrier.part(),
            Diversions.INSIDE_A_TUNNEL);
  }

  /** With no next hop the packets end here, and any route will do. */
  private Set<String> between(Site from, Site to) throws KernelException {
    Optional<Integer> slot = group.installed().via(to.router).map(group.installed()::slot);
    Optional<NetDevice> link = group.nextHop(from.router).flatMap(group::linkTo);
    Optional<Integer> input = link.map(NetDevice::index).or(() -> siteInput(from));
    if (input.isEmpty()) {
      return Set.of();
    }
    RouteQuery packet = new RouteQuery(from.host, to.host, input.get(), 0, RouteQuery.Service.ANY);
    if (slot.isPresent()) {
      String comesIn =
          link.isPresent()
              ? link.get().name()
              : Diversions.nameOf(socket, Math.max(NetDevice.LOOPBACK, input.get()));
      Set<String> diverted =
          diversions.along(new Diversions.Leg(from.prefix, to.prefix, packet, comesIn, slot.get()));
      if (!diverted.isEmpty()) {
        return diverted;
      }
    }
    int mark = slot.map(diversions.policy().numbers()::mark).orElse(0);
    return packet.marked(mark).ask(socket).isPresent() ? Set.of() : Set.of(refused(from, link));
  }

  private String refused(Site from, Optional<NetDevice> link) {
    if (!group.routes().isRouted(from.prefix)) {
      return "routing does not know the site %s, so rp_filter drops its packets; advertise it"
          .formatted(from.prefix);
    }
    return "the kernel refuses to route packets from %s%s; set rp_filter to 2 there, turn forwarding on, and look for an ip rule that prohibits them"
        .formatted(from.prefix, link.map(port -> " that come in on " + port.name()).orElse(""));
  }

  /** Where packets of the router's own member come in: 0 for the router itself. */
  private Optional<Integer> siteInput(Site site) {
    if (!site.router.equals(group.reservation().self())) {
      return Optional.empty();
    }
    return group.routes().isOwn(site.host)
        ? Optional.of(0)
        : group.routes().devices(List.of(site.prefix), group.backbone()).stream()
            .filter(device -> device != NetDevice.LOOPBACK)
            .findFirst();
  }

  /**
   * Linux notes a path's MTU on the ordinary route, and fragments its own IPv6 packets by the route
   * that they really take. Hosts, and IPv4, are not affected.
   */
  private Optional<String> smallerMtu(List<Site> sites) {
    for (Site site : sites) {
      Optional<NetDevice> in = group.nextHop(site.router).flatMap(group::linkTo);
      if (site.prefix.isHost() && !site.host.isV4() && in.isPresent()) {
        for (NetDevice out : group.links()) {
          if (out.mtu() < in.get().mtu()) {
            return Optional.of(
                "%s has an MTU of %d, which member routers' own IPv6 datagrams do not learn; give the structure's links one MTU, or keep those datagrams within it"
                    .formatted(out.name(), out.mtu()));
          }
        }
      }
    }
    return Optional.empty();
  }
}
