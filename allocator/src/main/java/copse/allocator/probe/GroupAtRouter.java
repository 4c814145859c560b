package copse.allocator.probe;

import copse.allocator.layout.InstalledGroup;
import copse.allocator.rtnetlink.NetDevice;
import copse.allocator.site.RouteExtract;
import copse.core.api.Reservation;
import copse.core.value.Bandwidth;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A group, with what this router knows of the ways that its packets should take.
 *
 * @param devices the backbone's, by name
 */
public record GroupAtRouter(
    InstalledGroup installed, Map<String, NetDevice> devices, RouteExtract routes) {
  public Reservation reservation() {
    return installed.reservation();
  }

  /** As the latest layer has it. */
  public Optional<NodeId> nextHop(NodeId member) {
    return reservation().layers().stream()
        .flatMap(layer -> Stream.ofNullable(layer.nextHops().get(member)))
        .reduce((earlier, later) -> later);
  }

  public Optional<NetDevice> linkTo(NodeId neighbour) {
    return Optional.ofNullable(installed.ports().get(neighbour)).map(devices::get);
  }

  /** The interfaces of the structure. */
  public List<NetDevice> links() {
    return reservation().rates().keySet().stream()
        .flatMap(neighbour -> linkTo(neighbour).stream())
        .distinct()
        .toList();
  }

  public Set<Integer> backbone() {
    return devices.values().stream().map(NetDevice::index).collect(Collectors.toSet());
  }

  List<Prefix> ownSite() {
    return reservation().members().stream()
        .filter(member -> member.node().equals(reservation().self()))
        .flatMap(member -> member.prefixes().stream())
        .toList();
  }

  /** Whether the router's own member sends as best effort. */
  boolean sendsUnreserved() {
    return reservation().send().equals(Optional.of(Bandwidth.ZERO));
  }
}
