package copse.allocator.probe;

import copse.allocator.layout.RoutingNumbers;
import copse.allocator.rtnetlink.Family;
import copse.allocator.rtnetlink.MainRoute;
import copse.allocator.rtnetlink.NetDevice;
import copse.allocator.rtnetlink.RouteQuery;
import copse.core.value.Address;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.netlink.Netlink;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Finds what in the router's set-up harms a group, by asking the kernel how it would route the
 * group's packets. Each is worded as "cause; remedy".
 */
public record Hazards(Netlink socket, RoutingNumbers numbers, GroupAtRouter group) {
  /** What harms the packets of these harms the others' too. */
  private static final int MOST_SITES = 32;

  private record Site(NodeId router, Prefix prefix, Address host) {}

  /** Returns each once. */
  public List<String> find(Predicate<NodeId> isLive) {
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
    for (Site site : sites) {
      if (site.router.equals(group.reservation().self()) && !group.routes().isRouted(site.prefix)) {
        hazards.add(
            "no route leads to its own site "
                + site.prefix
                + "; add one, or correct the member's prefixes");
      }
      for (Site to : sites) {
        Optional<NodeId> next = group.nextHop(to.router);
        boolean endsHere =
            to.router.equals(group.reservation().self()) && group.routes().isRouted(to.prefix);
        if (site.prefix.sameFamily(to.prefix)
            && (endsHere || next.filter(isLive).isPresent())
            && !next.equals(group.nextHop(site.router))) {
          between(site, to, next).ifPresent(hazards::add);
        }
      }
    }
    smallerMtu(sites).ifPresent(hazards::add);
    return List.copyOf(hazards);
  }

  /** With no {@code next} hop the packets end here, and any route will do. */
  private Optional<String> between(Site from, Site to, Optional<NodeId> next) {
    Optional<Integer> slot = next.map(group.footprint().slots()::get);
    int mark = slot.map(own -> numbers.mark(own) | group.footprint().classId()).orElse(0);
    Predicate<Integer> isRight =
        found ->
            found == MainRoute.LOCAL_TABLE
                || slot.stream().allMatch(own -> found == numbers.table(own));
    Optional<NetDevice> link = group.nextHop(from.router).flatMap(group::linkTo);
    Optional<Integer> input = link.map(NetDevice::index).or(() -> siteInput(from));
    Optional<Integer> table =
        input.flatMap(device -> new RouteQuery(from.host, to.host, device, mark).table(socket));
    if (input.isEmpty() || table.filter(isRight).isPresent()) {
      return Optional.empty();
    }
    if (table.isPresent()) {
      return Optional.of(
          "an ip rule takes the group's %s packets to table %s before Copse's at priority %d; give that rule a greater number, or set steering.rule-priority below it"
              .formatted(
                  Family.of(to.host),
                  table.get() == MainRoute.MAIN_TABLE ? "main" : table.get(),
                  numbers.rulePriority()));
    }
    if (!group.routes().isRouted(from.prefix)) {
      return Optional.of(
          "routing does not know the site %s, so rp_filter drops its packets; advertise it, or set rp_filter to 0"
              .formatted(from.prefix));
    }
    return Optional.of(
        "the kernel refuses to route packets from %s%s; set rp_filter to 2 there, turn forwarding on, and look for an ip rule that prohibits them"
            .formatted(
                from.prefix, link.map(port -> " that come in on " + port.name()).orElse("")));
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
