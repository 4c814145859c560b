package copse.allocator.probe;

import copse.allocator.layout.KernelNames;
import copse.allocator.probe.ProbeTable.Exit;
import copse.allocator.probe.ProbeTable.PacketId;
import copse.allocator.rtnetlink.NetDevice;
import copse.core.probe.Passage;
import copse.core.probe.Probe;
import copse.core.value.NodeId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Judges what the {@link ProbeTable} noted against what the router should have done.
 *
 * @param unsent why the kernel refused each probe of this router's, by number
 */
record Passages(
    GroupAtRouter group,
    short run,
    Map<PacketId, Long> arrivals,
    Map<PacketId, List<Exit>> exits,
    Map<Integer, String> unsent) {
  Passage of(Probe probe) {
    NodeId self = group.reservation().self();
    boolean first = probe.from().equals(self);
    boolean last = probe.to().equals(self);
    List<Long> nanos = new ArrayList<>();
    List<Exit> left = new ArrayList<>();
    int arrived = 0;
    for (int packet = 0; packet < Probe.SMALL; packet++) {
      PacketId id = new PacketId(run, probe.number(), packet);
      Optional<Exit> exit =
          exits.getOrDefault(id, List.of()).stream()
              .filter(each -> !last || !group.backbone().contains(each.device()))
              .filter(each -> each.priority() != (KernelNames.QDISC | KernelNames.DISCARD_CLASS))
              .min(Comparator.comparingLong(Exit::nanos));
      exit.ifPresent(left::add);
      arrived += arrivals.containsKey(id) ? 1 : 0;
      nanos.add(first ? exit.map(Exit::nanos).orElse(0L) : arrivals.getOrDefault(id, 0L));
    }
    if (probe.isMulticast() && !first && !last) {
      return Passage.UNSEEN; // It may be on another receiver's branch.
    }
    Optional<NodeId> next = group.nextHop(probe.to()).filter(hop -> isSteered(probe, left));
    Optional<NetDevice> link = next.flatMap(group::linkTo);
    return new Passage(
        arrived,
        left.size(),
        IntStream.range(0, Probe.LARGE)
            .anyMatch(
                i -> arrivals.containsKey(new PacketId(run, probe.number(), Probe.SMALL + i))),
        next,
        link.map(NetDevice::mtu).orElse(0),
        nanos,
        Optional.ofNullable(unsent.get(probe.number()))
            .filter(why -> first)
            .map(why -> "cannot be sent: " + why + "; have routing know every member's site")
            .or(
                () ->
                    left.stream().flatMap(exit -> fault(probe, exit, link).stream()).findFirst()));
  }

  /** Not so for a member without a rate, or where a narrower group has taken the packets. */
  private boolean isSteered(Probe probe, List<Exit> left) {
    boolean first = probe.from().equals(group.reservation().self());
    boolean unreserved = first && group.sendsUnreserved();
    return !probe.isMulticast()
        && !unreserved
        && left.stream()
            .noneMatch(
                exit -> (groupOf(exit) != 0 && groupOf(exit) != group.installed().classId()));
  }

  private Optional<String> fault(Probe probe, Exit exit, Optional<NetDevice> link) {
    if (link.isEmpty()) {
      return Optional.empty();
    }
    if (!exit.source().equals(probe.source())) {
      return Optional.of(
          "leave with the source %s, which later routers do not know as the group's; exempt the members' sites from source NAT, or add that address to the member's prefixes"
              .formatted(exit.source()));
    }
    if (exit.device() != link.get().index()) {
      return Optional.of(
          "leave the structure, whose link is %s; look for an ip rule before Copse's, or a more specific route"
              .formatted(link.get().name()));
    }
    return groupOf(exit) == 0
        ? Optional.of(
            "leave outside the group's class; look for a rule that sets their priority or changes their addresses")
        : Optional.empty();
  }

  /** 0 if the packet is in no group's class. */
  private static int groupOf(Exit exit) {
    int classId = (exit.priority() ^ KernelNames.QDISC) & ~KernelNames.MEMBER_CLASS;
    return classId >= KernelNames.FIRST_GROUP_CLASS && classId <= KernelNames.GROUP_BITS
        ? classId
        : 0;
  }
}
