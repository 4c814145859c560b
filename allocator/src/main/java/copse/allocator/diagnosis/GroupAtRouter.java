package copse.allocator.diagnosis;

import copse.allocator.layout.InstalledGroup;
import copse.allocator.rtnetlink.NetDevice;
import copse.allocator.site.RouteExtract;
import copse.core.api.Reservation;
import copse.core.value.NodeId;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * A group, with what this router knows of the ways that its packets should take.
 *
 * @param devices the backbone's, by name
 */
record GroupAtRouter(
    InstalledGroup installed, Map<String, NetDevice> devices, RouteExtract routes) {
  Reservation reservation() {
    return installed.reservation();
  }

  Optional<NodeId> nextHop(NodeId member) {
    return installed.nextHop(member);
  }

  Optional<NetDevice> linkTo(NodeId neighbour) {
    return Optional.ofNullable(installed.ports().get(neighbour)).map(devices::get);
  }

  /** The interfaces of the structure. */
  List<NetDevice> links() {
    return reservation().rates().keySet().stream()
        .flatMap(neighbour -> linkTo(neighbour).stream())
        .distinct()
        .toList();
  }

  Set<Integer> backbone() {
    return devices.values().stream().map(NetDevice::index).collect(Collectors.toSet());
  }
}
