package copse.allocator.reconcile;

import copse.allocator.classify.Meters;
import copse.allocator.classify.Meters.Meter;
import copse.allocator.fragment.Backlog;
import copse.allocator.lan.Lans;
import copse.allocator.layout.DriftLog;
import copse.allocator.layout.InstalledGroup;
import copse.allocator.nftables.NftTables;
import copse.allocator.queue.ClassCounters;
import copse.allocator.queue.Ports;
import copse.allocator.queue.Shaper;
import copse.allocator.rtnetlink.Framing;
import copse.core.api.Reservation;
import copse.core.runtime.Timeouts;
import copse.core.value.Bandwidth;
import copse.core.value.Counts;
import copse.core.value.GroupId;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import copse.core.value.Volume;
import copse.netlink.KernelException;
import java.time.Duration;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Supplier;

/** Adds up what the kernel counts for each group, so that the totals outlast its objects. */
public final class GroupCounters {

  /** Ethernet's header and framing, which a rate includes and nftables does not count. */
  private static final int FRAME_BYTES = Framing.ETHERNET_HEADER + Framing.FRAMING;

  /**
   * How far a member may run ahead of its rate before that is excess. Its class allows the same.
   */
  private static final double BURST_SECONDS = 0.25;

  /** Fewer are the packets that were on their way through the router as the group changed. */
  private static final int LEAST_ALTERED = 3;

  /**
   * For how long packets that were altered are held against a firewall that has not changed since.
   */
  private static final Duration ALTERED_FOR = Duration.ofMinutes(10);

  private final Ports ports;
  private final Meters meters;
  private final GroupTable groups;
  private final Lans lans;
  private final DriftLog repairs;
  private final Map<GroupId, Totals> totals = new HashMap<>();
  private final Set<GroupId> busy = new HashSet<>();

  /** Tells this agent's counts from an earlier one's. */
  private final long run = System.nanoTime();

  private long readNanos = run;
  private long alteredAfterNanos = run;
  private long narrowerChanges;

  private static final class Totals {
    final Map<Meter, Map<String, Volume>> metered = new EnumMap<>(Meter.class);
    final Map<NodeId, Long> carriedBytes = new HashMap<>();
    final Map<NodeId, Long> droppedToward = new HashMap<>();
    final Backlog fragments = new Backlog();
    ClassCounters carried = ClassCounters.NONE;
    long overRateBytes;
    long droppedBytes;
    double aheadBytes;
    long offeredNanos;
    OptionalLong alteredNanos = OptionalLong.empty();
    OptionalLong oversizeNanos = OptionalLong.empty();

    /** A token bucket, which is fed what the member offered in the last {@code seconds}. */
    void offer(long bytes, Bandwidth rate, long nowNanos, double seconds) {
      double perSecond = rate.bitsPerSecond() / 8.0;
      double idle = Math.max(0, (nowNanos - offeredNanos) / 1e9 - seconds);
      aheadBytes =
          Math.max(0, Math.max(0, aheadBytes - perSecond * idle) + bytes - perSecond * seconds);
      double excess = Math.max(0, aheadBytes - perSecond * BURST_SECONDS);
      overRateBytes += Math.round(excess);
      aheadBytes -= excess;
      offeredNanos = nowNanos;
    }

    void settleFragments(long nowNanos) {
      if (metered.containsKey(Meter.HANDED)
          && fragments.update(of(Meter.HANDED).packets(), of(Meter.RETURNED).packets(), nowNanos)) {
        oversizeNanos = OptionalLong.of(nowNanos);
      }
    }

    Map<String, Volume> byPort(Meter meter) {
      return Map.copyOf(metered.getOrDefault(meter, Map.of()));
    }

    Volume of(Meter meter) {
      return byPort(meter).values().stream().reduce(Volume.ZERO, Volume::plus);
    }
  }

  GroupCounters(Ports ports, NftTables tables, GroupTable groups, Lans lans, DriftLog repairs) {
    this.lans = lans;
    this.ports = ports;
    this.meters =
        new Meters(tables, id -> groups.ownerOf(id).isPresent(), groups::classOfMulticast);
    this.groups = groups;
    this.repairs = repairs;
  }

  public Meters meters() {
    return meters;
  }

  /** The groups that have had packets since the last call. */
  public Set<GroupId> takeBusy() throws KernelException {
    if (!groups.all().isEmpty()) {
      readMeters();
    }
    Set<GroupId> taken = Set.copyOf(busy);
    busy.clear();
    return taken;
  }

  /** What neighbours compare. It leaves out the groups that this router does not count whole. */
  public Map<GroupId, Counts> counts(Collection<InstalledGroup> some) throws KernelException {
    readMeters();
    Set<Integer> classIds = new HashSet<>();
    some.forEach(group -> classIds.addAll(group.classIds()));
    Map<String, Map<Integer, Volume>> sentByPort = new HashMap<>();
    for (Shaper shaper : ports.shapers().values()) {
      sentByPort.put(shaper.settings().name(), shaper.sent(classIds));
    }
    Map<GroupId, Counts> counts = new HashMap<>();
    for (InstalledGroup group : some) {
      if (!group.multicastLinks().withholdsAny() && !groups.haveRemnants(List.of(group))) {
        Map<String, Volume> sent = new HashMap<>();
        sentByPort.forEach(
            (port, classes) ->
                group
                    .classIds()
                    .forEach(
                        id ->
                            sent.merge(port, classes.getOrDefault(id, Volume.ZERO), Volume::plus)));
        Totals own = totals.getOrDefault(group.group(), new Totals());
        long series =
            run
                + repairs.total()
                + own.of(Meter.ALTERED).packets()
                + (group.reservation().selector().kinds().isEmpty() ? narrowerChanges : 0);
        counts.put(
            group.group(),
            new Counts(
                sent,
                own.byPort(Meter.TAKEN),
                own.of(Meter.TAKEN_TCP).packets(),
                own.byPort(Meter.ENTERED),
                own.byPort(Meter.LEFT),
                series));
      }
    }
    return counts;
  }

  /**
   * Whether other software changes the group's packets, so that the next router does not know them.
   */
  public boolean isAltered(GroupId group) {
    Totals own = totals.getOrDefault(group, new Totals());
    return own.of(Meter.ALTERED).packets() >= LEAST_ALTERED
        && own.alteredNanos.stream()
            .anyMatch(
                last ->
                    last - alteredAfterNanos > 0
                        && System.nanoTime() - last < ALTERED_FOR.toNanos());
  }

  /** Whether IPv4 multicast has lately been too large. Its sender is not told, so that goes on. */
  public boolean dropsOversize(GroupId group) {
    return totals.getOrDefault(group, new Totals()).oversizeNanos.stream()
        .anyMatch(last -> System.nanoTime() - last < Timeouts.IMPAIRMENT.toNanos());
  }

  /** What was altered before is no evidence against the new rules. */
  public void firewallChanged() throws KernelException {
    readMeters();
    alteredAfterNanos = System.nanoTime();
  }

  public Map<GroupId, ClassCounters> traffic() throws KernelException {
    readQueues();
    Map<GroupId, ClassCounters> traffic = new HashMap<>();
    groups.all().forEach(group -> traffic.put(group.group(), of(group).carried));
    return traffic;
  }

  public Map<GroupId, MemberCounters> members() throws KernelException {
    readMeters();
    readQueues();
    Map<GroupId, MemberCounters> members = new HashMap<>();
    for (InstalledGroup group : groups.all()) {
      Totals own = of(group);
      long offered = framed(own.of(Meter.SENT));
      members.put(
          group.group(),
          new MemberCounters(
              offered,
              Math.min(offered, Math.max(own.overRateBytes, own.droppedBytes)),
              own.of(Meter.EXPIRED).packets(),
              own.of(Meter.OVERSIZE).packets()
                  + own.of(Meter.TOLD_TOO_BIG).packets()
                  + own.fragments.lost(),
              own.carried.drops(),
              Map.copyOf(own.carriedBytes),
              Map.copyOf(own.droppedToward),
              lans.listeners(group.group())));
    }
    return members;
  }

  /** After classes have been given up, and before any is given out again. */
  void dropOrphans() throws KernelException {
    totals.keySet().removeIf(group -> groups.of(group).isEmpty());
    busy.retainAll(totals.keySet());
    readMeters();
    meters.forgetNotes();
  }

  /**
   * While a group with matches comes or goes, routers differ on which packets are a wider group's.
   */
  void changed(Reservation reservation) {
    narrowerChanges += reservation.selector().kinds().isEmpty() ? 0 : 1;
  }

  /** Runs what sends probes in a member's name. They are not held against its rate. */
  public <T> T excusing(Supplier<T> sending) throws KernelException {
    readMeters();
    T result = sending.get();
    readMeters(false);
    return result;
  }

  private void readMeters() throws KernelException {
    readMeters(true);
  }

  private void readMeters(boolean isMembersOwn) throws KernelException {
    List<Meters.Growth> grown = meters.read();
    long now = System.nanoTime();
    double seconds = (now - readNanos) / 1e9;
    readNanos = now;

    Map<Integer, String> names = grown.isEmpty() ? Map.of() : ports.byIndex();
    IdentityHashMap<InstalledGroup, Long> offered = new IdentityHashMap<>();
    for (Meters.Growth growth : grown) {
      InstalledGroup group = groups.ownerOf(growth.classId()).orElse(null);
      boolean isOwn = growth.meter() == Meter.LEFT && growth.input() == 0;
      if (group != null && !isOwn) {
        Totals own = of(group);
        busy.add(group.group());
        own.metered
            .computeIfAbsent(growth.meter(), first -> new HashMap<>())
            .merge(names.getOrDefault(growth.input(), Counts.SITE), growth.volume(), Volume::plus);
        if (growth.meter() == Meter.SENT && isMembersOwn) {
          offered.merge(group, framed(growth.volume()), Long::sum);
        } else if (growth.meter() == Meter.ALTERED) {
          own.alteredNanos = OptionalLong.of(now);
        } else if (growth.meter() == Meter.OVERSIZE) {
          own.oversizeNanos = OptionalLong.of(now);
        }
      }
    }
    totals.values().forEach(own -> own.settleFragments(now));
    offered.forEach(
        (group, bytes) ->
            group
                .reservation()
                .send()
                .ifPresent(rate -> of(group).offer(bytes, rate, now, seconds)));
  }

  private void readQueues() throws KernelException {
    Map<String, Map<Integer, ClassCounters>> byPort = new HashMap<>();
    for (Shaper shaper : ports.shapers().values()) {
      byPort.put(shaper.settings().name(), shaper.newTraffic());
    }
    for (InstalledGroup group : groups.all()) {
      Totals own = of(group);
      Set<Integer> members = new HashSet<>();
      group
          .senderClasses()
          .forEach(
              (each, id) -> {
                if (each.member().equals(group.reservation().self())) {
                  members.add(id);
                }
              });
      // Copies of one packet are dropped on each port, so the worst port stands for them all.
      long worst = 0;
      for (Map.Entry<String, Map<Integer, ClassCounters>> port : byPort.entrySet()) {
        ClassCounters all = sum(port.getValue(), group.classIds());
        own.carried = own.carried.plus(all);
        group
            .ports()
            .forEach(
                (neighbour, name) ->
                    own.carriedBytes.merge(
                        neighbour,
                        name.equals(port.getKey())
                            ? all.bytes() + Framing.FRAMING * all.packets()
                            : 0,
                        Long::sum));
        if (all.drops() > 0) {
          group.ports().entrySet().stream()
              .filter(each -> each.getValue().equals(port.getKey()))
              .map(Map.Entry::getKey)
              .min(NodeId::compareTo)
              .ifPresent(first -> own.droppedToward.merge(first, all.drops(), Long::sum));
        }
        worst = Math.max(worst, droppedBytes(sum(port.getValue(), members)));
      }
      own.droppedBytes += worst;
    }
  }

  private Totals of(InstalledGroup group) {
    return totals.computeIfAbsent(group.group(), first -> new Totals());
  }

  private static ClassCounters sum(Map<Integer, ClassCounters> classes, Set<Integer> ids) {
    return ids.stream()
        .map(id -> classes.getOrDefault(id, ClassCounters.NONE))
        .reduce(ClassCounters.NONE, ClassCounters::plus);
  }

  private static long framed(Volume volume) {
    return volume.bytes() + FRAME_BYTES * volume.packets();
  }

  /** A queue counts only the packets that it drops. They are taken to be like those it sent. */
  private static long droppedBytes(ClassCounters queue) {
    return queue.packets() == 0
        ? 0
        : queue.drops() * (queue.bytes() / queue.packets() + Framing.FRAMING);
  }
}
