package copse.allocator.probe;

import copse.allocator.nexthop.NextHops;
import copse.allocator.policy.ForwardPolicy;
import copse.allocator.rtnetlink.Family;
import copse.allocator.rtnetlink.NetDevice;
import copse.allocator.rtnetlink.RouteQuery;
import copse.core.probe.Probe;
import copse.core.value.NodeId;
import copse.netlink.Netlink;
import java.util.Map;
import java.util.Optional;

/**
 * The router that probes pass.
 *
 * @param devices the backbone's, by name
 */
public record ProbeHost(
    Netlink socket, Map<String, NetDevice> devices, NextHops hops, ForwardPolicy firewall) {
  Optional<NetDevice> linkTo(NodeId neighbour) {
    return Optional.ofNullable(hops.ways().get(neighbour)).map(way -> devices.get(way.port()));
  }

  Optional<NetDevice> port(int index) {
    return devices.values().stream().filter(device -> device.index() == index).findFirst();
  }

  /** Why a probe that came in on an interface went no further, in words that follow "probes". */
  String whyDropped(Probe probe, int input) {
    String port = port(input).map(NetDevice::name).orElse("its interface");
    if (RouteQuery.own(probe.destination()).ask(socket).isEmpty()) {
      return "find no route here, or one that stops them; give it a route to the site";
    }
    if (new RouteQuery(probe.source(), probe.destination(), input, 0, RouteQuery.Service.ANY)
        .ask(socket)
        .isEmpty()) {
      return "fail its reverse-path check on %s, or may not be forwarded from there; set rp_filter to 2 on its backbone interfaces, and turn forwarding on"
          .formatted(port);
    }
    return "are dropped by its firewall%s when they come in on %s; have it accept the sites' traffic on all backbone interfaces, and make any reverse-path rule loose"
        .formatted(
            firewall
                .couldDrop(Family.of(probe.source()))
                .map(chain -> ", which has the " + chain + ",")
                .orElse(""),
            port);
  }
}
