package copse.allocator;

import copse.allocator.classify.Classifier;
import copse.allocator.classify.Inheritance;
import copse.allocator.layout.DriftLog;
import copse.allocator.layout.Footprint;
import copse.allocator.layout.KernelNames;
import copse.allocator.layout.PortSettings;
import copse.allocator.nftables.NftTable;
import copse.allocator.queue.ClassCounters;
import copse.allocator.queue.Shaper;
import copse.allocator.rtnetlink.PolicyRouting;
import copse.allocator.rtnetlink.Qdisc;
import copse.allocator.rtnetlink.TrafficControl;
import copse.core.api.Reservation;
import copse.core.value.Bandwidth;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gives each group its names in the kernel, and orders the work of the shapers, the hops and the
 * classifier so that no packet is sent to a class or a table that is not there. One thread uses it.
 */
final class Reconciler {
  private static final Logger LOG = LoggerFactory.getLogger(Reconciler.class);

  private final Netlink socket;
  private final NftTable table;
  private final Map<String, Shaper> shapers = new LinkedHashMap<>();
  private final Hops hops;
  private final Classifier classifier;
  private final Map<GroupId, Footprint> groups = new HashMap<>();
  private final Map<GroupId, ClassCounters> traffic = new HashMap<>();
  private final BitSet classIds = new BitSet();

  Reconciler(
      Netlink socket, NftTable table, List<PortSettings> ports, int agentPort, DriftLog repairs) {
    this.socket = socket;
    this.table = table;
    for (PortSettings port : ports) {
      if (shapers.put(port.name(), new Shaper(port, socket, repairs)) != null) {
        throw new IllegalArgumentException("the interface " + port.name() + " is listed twice");
      }
    }
    hops =
        new Hops(
            new PolicyRouting(socket, KernelNames.ROUTE_PROTOCOL),
            name -> Optional.ofNullable(shapers.get(name)).flatMap(Shaper::device),
            repairs);
    classifier = new Classifier(table, agentPort, shapers.keySet(), repairs);
  }

  /** Adopts what the kernel holds of these groups, adds what it lacks, and removes the rest. */
  void start(Map<GroupId, Reservation> restored) throws IOException {
    List<Qdisc> qdiscs = TrafficControl.qdiscs(socket);
    Map<Integer, String> portsByIndex = new HashMap<>();
    for (Map.Entry<String, Shaper> port : shapers.entrySet()) {
      port.getValue().readDevice();
      refuseIf(port.getValue().obstacle(qdiscs));
      portsByIndex.put(port.getValue().device().orElseThrow().index(), port.getKey());
    }
    Inheritance inheritance = Inheritance.read(table);
    inheritance.classIds().values().forEach(classIds::set);
    hops.adopt(inheritance.slots(), portsByIndex);
    restored.forEach((group, reservation) -> restore(group, reservation, inheritance));
    classIds.clear();
    groups.values().forEach(footprint -> classIds.set(footprint.classId()));
    for (Shaper shaper : shapers.values()) {
      shaper.reconcile();
      refuseIf(shaper.trouble());
    }
    hops.write();
    classifier.start(groups.values());
    shapers.values().forEach(Shaper::endAdoption);
    for (Qdisc qdisc : qdiscs) {
      if (KernelNames.isOurs(qdisc) && !portsByIndex.containsKey(qdisc.device())) {
        new TrafficControl(socket, qdisc.device(), KernelNames.QDISC).deleteRoot();
      }
    }
  }

  private void restore(GroupId group, Reservation reservation, Inheritance inheritance) {
    Optional<String> excess = classifier.excess(reservation);
    if (excess.isPresent()) {
      LOG.warn("Group {} is not restored: {}", group.name(), excess.get());
      return;
    }
    Integer inherited = inheritance.classIds().get(Footprint.label(group));
    Footprint footprint = place(group, inherited == null ? newClassId() : inherited, reservation);
    shapers.forEach((port, shaper) -> shaper.set(footprint.classId(), footprint.rateOn(port)));
  }

  List<String> program(GroupId group, Reservation reservation) {
    Optional<String> excess = classifier.excess(reservation);
    if (excess.isPresent()) {
      return List.of(excess.get());
    }
    if (!hops.hasRoomFor(Footprint.neighbours(reservation))) {
      return List.of("a router's groups can use at most " + KernelNames.LAST_SLOT + " neighbours");
    }
    Footprint before = groups.get(group);
    Footprint after = place(group, before == null ? newClassId() : before.classId(), reservation);
    List<String> problems = new ArrayList<>();
    hops.write();
    for (NodeId neighbour : after.slots().keySet()) {
      after
          .familiesTo(neighbour)
          .forEach(family -> hops.problem(neighbour, family).ifPresent(problems::add));
    }
    List<Shaper> unused = new ArrayList<>();
    shapers.forEach(
        (port, shaper) -> {
          Bandwidth rate = after.rateOn(port);
          if (rate.equals(Bandwidth.ZERO)) {
            unused.add(shaper);
          } else {
            shaper.set(after.classId(), rate).ifPresent(problems::add);
          }
        });
    classifier.set(after.classId(), after).ifPresent(problems::add);
    if (before != null) {
      release(before, unused, problems);
    }
    return problems;
  }

  List<String> remove(GroupId group) {
    List<String> problems = new ArrayList<>();
    Footprint before = groups.remove(group);
    if (before != null) {
      classifier.set(before.classId(), null).ifPresent(problems::add);
      release(before, shapers.values(), problems);
      classIds.clear(before.classId());
      traffic.remove(group);
    }
    return problems;
  }

  void neighbours(Map<NodeId, NextHop> neighbours) {
    if (hops.list(neighbours)) {
      for (Footprint footprint : List.copyOf(groups.values())) {
        program(footprint.group(), footprint.reservation())
            .forEach(problem -> LOG.warn("Group {}: {}", footprint.group().name(), problem));
      }
    }
  }

  List<String> inspect(GroupId group) throws KernelException {
    Footprint footprint = groups.get(group);
    if (footprint == null) {
      return List.of();
    }
    List<String> differences = new ArrayList<>();
    for (Shaper shaper : shapers.values()) {
      shaper.inspect(footprint.classId()).ifPresent(differences::add);
    }
    for (NodeId neighbour : new TreeSet<>(footprint.slots().keySet())) {
      differences.addAll(hops.inspect(neighbour, footprint.familiesTo(neighbour)));
    }
    differences.addAll(classifier.inspect(footprint.classId()));
    return differences;
  }

  Map<GroupId, ClassCounters> traffic() throws KernelException {
    for (Shaper shaper : shapers.values()) {
      Map<Integer, ClassCounters> growth = shaper.newTraffic();
      groups.forEach(
          (group, footprint) ->
              traffic.merge(
                  group,
                  growth.getOrDefault(footprint.classId(), ClassCounters.NONE),
                  ClassCounters::plus));
    }
    return Map.copyOf(traffic);
  }

  Map<String, Shaper> shapers() {
    return shapers;
  }

  Hops hops() {
    return hops;
  }

  Classifier classifier() {
    return classifier;
  }

  private Footprint place(GroupId group, int classId, Reservation reservation) {
    Set<NodeId> neighbours = Footprint.neighbours(reservation);
    Footprint footprint =
        new Footprint(
            group, classId, reservation, hops.acquire(neighbours), hops.ports(neighbours));
    groups.put(group, footprint);
    return footprint;
  }

  private void release(Footprint footprint, Collection<Shaper> unused, List<String> problems) {
    unused.forEach(
        shaper -> shaper.set(footprint.classId(), Bandwidth.ZERO).ifPresent(problems::add));
    hops.release(footprint.slots().keySet());
    hops.write();
  }

  private int newClassId() {
    int classId = classIds.nextClearBit(KernelNames.FIRST_GROUP_CLASS);
    while (!KernelNames.isBestEffort(classId)) {
      classId = classIds.nextClearBit(classId + 1);
    }
    classIds.set(classId);
    return classId;
  }

  private static void refuseIf(Optional<String> problem) throws IOException {
    if (problem.isPresent()) {
      throw new IOException(problem.get());
    }
  }
}
