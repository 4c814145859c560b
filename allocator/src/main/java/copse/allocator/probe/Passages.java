package copse.allocator.probe;

import copse.allocator.layout.InstalledGroup;
import copse.allocator.layout.KernelNames;
import copse.allocator.probe.ProbeTable.Arrival;
import copse.allocator.probe.ProbeTable.Exit;
import copse.allocator.probe.ProbeTable.PacketId;
import copse.allocator.rtnetlink.NetDevice;
import copse.core.probe.Passage;
import copse.core.probe.Probe;
import copse.core.probe.ProbeStep;
import copse.core.probe.Script;
import copse.core.probe.Script.Kind;
import copse.core.probe.Script.Packet;
import copse.core.probe.Script.Way;
import copse.core.value.NodeId;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** What the {@link ProbeTable} has noted of one run, and what it says of each probe. */
final class Passages {
  final Map<PacketId, Arrival> arrivals = new HashMap<>();
  final Map<PacketId, List<Exit>> exits = new HashMap<>();

  /** Why the kernel refused each probe of this router's, by number. */
  final Map<Integer, String> unsent = new HashMap<>();

  private final ProbeStep.Watch run;
  private final Optional<NodeId> self;

  Passages(ProbeStep.Watch run, Optional<NodeId> self) {
    this.run = run;
    this.self = self;
  }

  /** The {@code group} is what the kernel holds, which a verification goes by. */
  Passage of(Probe probe, ProbeHost host, Optional<InstalledGroup> group) {
    if (probe.isMulticast() && !isHere(probe.from()) && !isHere(probe.to())) {
      return Passage.UNSEEN; // It may be on another receiver's branch.
    }
    long arrived = 0;
    long passed = 0;
    long translated = 0;
    Map<Packet, Exit> left = new LinkedHashMap<>();
    List<Long> nanos = new ArrayList<>();
    for (Packet packet : run.script().packets()) {
      Optional<Arrival> arrival = Optional.ofNullable(arrivals.get(id(probe, packet)));
      Optional<Exit> exit = exit(probe, packet, host);
      arrived |= arrival.isPresent() ? packet.bit() : 0;
      passed |= exit.isPresent() ? packet.bit() : 0;
      if (packet.kind() == Kind.SMALL) {
        exit.ifPresent(found -> left.put(packet, found));
        translated |=
            exit.filter(found -> !found.source().equals(probe.source())).isPresent()
                ? packet.bit()
                : 0;
        nanos.add(
            (isHere(probe.from()) ? exit.map(Exit::nanos) : arrival.map(Arrival::nanos))
                .orElse(0L));
      }
    }
    if (run.script() == Script.VERIFICATION) {
      Optional<NodeId> next = group.flatMap(own -> steeredTo(probe, own, left.values()));
      Optional<NetDevice> link = next.flatMap(host::linkTo);
      Optional<String> fault =
          Optional.ofNullable(unsent.get(probe.number()))
              .filter(why -> isHere(probe.from()))
              .map(why -> "cannot be sent: " + why + "; have routing know every member's site")
              .or(
                  () ->
                      link.flatMap(
                          port ->
                              left.values().stream()
                                  .flatMap(exit -> astray(probe, exit, port).stream())
                                  .findFirst()));
      return new Passage(
          arrived,
          passed,
          translated,
          next,
          link.map(NetDevice::mtu).orElse(0),
          false,
          nanos,
          fault);
    }
    Optional<NodeId> next = Optional.ofNullable(run.nextHops().get(probe.to()));
    int link = next.flatMap(host::linkTo).map(NetDevice::index).orElse(-1);
    boolean routedAlike =
        left.entrySet().stream()
            .anyMatch(
                each -> each.getKey().way() == Way.ROUTED && each.getValue().device() == link);
    Optional<String> fault =
        run.script().packets().stream()
            .filter(
                packet ->
                    packet.way() == Way.PLANNED
                        && packet.kind() == Kind.SMALL
                        && !left.containsKey(packet))
            .flatMap(packet -> Stream.ofNullable(arrivals.get(id(probe, packet))))
            .findFirst()
            .map(arrival -> host.whyDropped(probe, arrival.device()));
    return new Passage(arrived, passed, translated, next, 0, routedAlike, List.of(), fault);
  }

  private boolean isHere(NodeId router) {
    return self.filter(router::equals).isPresent();
  }

  private PacketId id(Probe probe, Packet packet) {
    return new PacketId((short) run.run(), probe.number(), packet.index());
  }

  private Optional<Exit> exit(Probe probe, Packet packet, ProbeHost host) {
    boolean endsHere = isHere(packet.kind() == Kind.SYN_ACK ? probe.from() : probe.to());
    return exits.getOrDefault(id(probe, packet), List.of()).stream()
        .filter(each -> !endsHere || host.port(each.device()).isEmpty())
        .filter(each -> each.priority() != (KernelNames.QDISC | KernelNames.DISCARD_CLASS))
        .min(Comparator.comparingLong(Exit::nanos));
  }

  /** Nowhere, if a narrower group has taken the packets. */
  private static Optional<NodeId> steeredTo(
      Probe probe, InstalledGroup group, Collection<Exit> left) {
    boolean isOwn =
        left.stream()
            .mapToInt(Passages::classOf)
            .allMatch(id -> id == 0 || group.classIds().contains(id));
    return group.nextHop(probe.to()).filter(next -> isOwn && !probe.isMulticast());
  }

  private static Optional<String> astray(Probe probe, Exit exit, NetDevice link) {
    if (!exit.source().equals(probe.source())) {
      return Optional.of(
          "leave with the source %s, which later routers do not know as the group's; exempt the members' sites from source NAT, or add that address to the member's prefixes"
              .formatted(exit.source()));
    }
    if (exit.device() != link.index()) {
      return Optional.of(
          "leave the structure, whose link is %s; look for an ip rule before Copse's, or a more specific route"
              .formatted(link.name()));
    }
    return classOf(exit) == 0
        ? Optional.of(
            "leave outside the group's class; look for a rule that sets their priority or changes their addresses")
        : Optional.empty();
  }

  /** 0 if the packet is in no group's class. */
  private static int classOf(Exit exit) {
    int classId = exit.priority() ^ KernelNames.QDISC;
    return classId >= KernelNames.FIRST_GROUP_CLASS && classId <= KernelNames.CLASS_BITS
        ? classId
        : 0;
  }
}
