package copse.allocator.reconcile;

import copse.allocator.classify.Meters;
import copse.allocator.layout.InstalledGroup;
import copse.allocator.layout.KernelNames;
import copse.allocator.nftables.Counter;
import copse.allocator.queue.ClassCounters;
import copse.allocator.queue.Shaper;
import copse.allocator.rtnetlink.Framing;
import copse.core.value.Bandwidth;
import copse.core.value.GroupId;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import copse.netlink.KernelException;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** Adds up what the kernel counts for each group, so that the totals outlast its objects. */
final class GroupCounters {
  /** Ethernet's header and framing, which a rate includes and nftables does not count. */
  private static final int FRAME_BYTES = Framing.ETHERNET_HEADER + Framing.FRAMING;

  private final Collection<Shaper> shapers;
  private final Meters meters;
  private final Map<GroupId, ClassCounters> traffic = new HashMap<>();
  private final Map<GroupId, MemberCounters> members = new HashMap<>();

  GroupCounters(Collection<Shaper> shapers, Meters meters) {
    this.shapers = shapers;
    this.meters = meters;
  }

  Map<GroupId, ClassCounters> traffic(Collection<InstalledGroup> groups) throws KernelException {
    read(groups);
    return Map.copyOf(traffic);
  }

  Map<GroupId, MemberCounters> members(Collection<InstalledGroup> groups) throws KernelException {
    read(groups);
    return Map.copyOf(members);
  }

  void close(InstalledGroup group) throws KernelException {
    traffic.remove(group.group());
    members.remove(group.group());
    forget(group.classId());
  }

  void forget(int classId) throws KernelException {
    meters.forget(classId);
  }

  private void read(Collection<InstalledGroup> groups) throws KernelException {
    Map<String, Map<Integer, ClassCounters>> ports = new HashMap<>();
    for (Shaper shaper : shapers) {
      ports.put(shaper.settings().name(), shaper.newTraffic());
    }
    Map<Integer, Counter> sent = meters.newlySent();
    Map<Integer, Counter> expired = meters.newlyExpired();
    for (InstalledGroup group : groups) {
      ClassCounters carried = ClassCounters.NONE;
      // Copies of one packet are dropped on each port, so the worst port stands for them all.
      long droppedBytes = 0;
      Map<String, Long> framedBytes = new HashMap<>();
      for (Map.Entry<String, Map<Integer, ClassCounters>> port : ports.entrySet()) {
        ClassCounters own =
            port.getValue()
                .getOrDefault(KernelNames.MEMBER_CLASS | group.classId(), ClassCounters.NONE);
        ClassCounters all =
            own.plus(port.getValue().getOrDefault(group.classId(), ClassCounters.NONE));
        carried = carried.plus(all);
        framedBytes.put(port.getKey(), all.bytes() + Framing.FRAMING * all.packets());
        droppedBytes = Math.max(droppedBytes, droppedBytes(own));
      }
      traffic.merge(group.group(), carried, ClassCounters::plus);
      Counter offered = sent.getOrDefault(group.classId(), Counter.ZERO);
      long offeredBytes = offered.bytes() + FRAME_BYTES * offered.packets();
      boolean noRate = group.reservation().send().equals(Optional.of(Bandwidth.ZERO));
      MemberCounters before = members.getOrDefault(group.group(), MemberCounters.NONE);
      Map<NodeId, Long> toward = new HashMap<>();
      group
          .ports()
          .forEach(
              (neighbour, port) ->
                  toward.put(
                      neighbour,
                      before.carriedBytes().getOrDefault(neighbour, 0L)
                          + framedBytes.getOrDefault(port, 0L)));
      members.put(
          group.group(),
          new MemberCounters(
              before.sentBytes() + offeredBytes,
              before.excessBytes() + (noRate ? offeredBytes : Math.min(offeredBytes, droppedBytes)),
              before.expiredPackets()
                  + expired.getOrDefault(group.classId(), Counter.ZERO).packets(),
              before.droppedPackets() + carried.drops(),
              Map.copyOf(toward)));
    }
  }

  /** A queue counts only the packets that it drops. They are taken to be like those it sent. */
  private static long droppedBytes(ClassCounters queue) {
    return queue.packets() == 0
        ? 0
        : queue.drops() * (queue.bytes() / queue.packets() + Framing.FRAMING);
  }
}
