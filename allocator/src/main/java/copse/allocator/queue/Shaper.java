package copse.allocator.queue;

import copse.allocator.layout.DriftLog;
import copse.allocator.layout.KernelNames;
import copse.allocator.layout.PortSettings;
import copse.allocator.queue.Shares.Leaf;
import copse.allocator.rtnetlink.Framing;
import copse.allocator.rtnetlink.NetDevice;
import copse.allocator.rtnetlink.Qdisc;
import copse.allocator.rtnetlink.TrafficControl;
import copse.allocator.rtnetlink.TrafficControl.Counters;
import copse.allocator.rtnetlink.TrafficControl.Filter;
import copse.core.value.Bandwidth;
import copse.core.value.Volume;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps one port's HTB tree as wanted. */
public final class Shaper {
  private static final Logger LOG = LoggerFactory.getLogger(Shaper.class);
  private static final int ETH_P_ALL = 3;
  private static final int ETH_P_ARP = 0x806;
  private static final int LLC_THEN_ISIS = 0xfefe0383;

  /** The control traffic that is not IP, which nftables does not see. No router forwards it. */
  private static final Set<Filter> FILTERS =
      Set.of(
          new Filter(1, ETH_P_ARP, 0, 0, KernelNames.CONTROL_CLASS),
          new Filter(2, ETH_P_ALL, LLC_THEN_ISIS, -1, KernelNames.CONTROL_CLASS));

  private static final Set<Integer> FIXED_CLASSES =
      Set.of(
          KernelNames.ROOT_CLASS,
          KernelNames.CONTROL_CLASS,
          KernelNames.DEFAULT_CLASS,
          KernelNames.PROBE_CLASS);

  private PortSettings port;
  private final Netlink socket;
  private final DriftLog repairs;
  private final Map<Integer, Allotment> wanted = new HashMap<>();
  private final Map<Integer, Set<Integer>> outdated = new HashMap<>();
  private final Map<Integer, String> refused = new HashMap<>();
  private final Map<Integer, Counters> lastRead = new HashMap<>();

  /** The classes as last read or written. */
  private Optional<ClassTree> held = Optional.empty();

  private Optional<NetDevice> device = Optional.empty();

  /** Kept while the link is down and has none. */
  private Optional<Bandwidth> speed = Optional.empty();

  private Optional<Bandwidth> capacity = Optional.empty();

  private Optional<QueueKinds> kinds = Optional.empty();

  /** Present while the tree stands. */
  private Optional<ClassTree> tree = Optional.empty();

  /**
   * Whether classes that are not wanted are left alone, since packets may still be sent to them.
   */
  private boolean adopting = true;

  private boolean discards;

  private Optional<String> trouble = Optional.empty();

  public Shaper(PortSettings port, Netlink socket, DriftLog repairs) {
    this.port = port;
    this.socket = socket;
    this.repairs = repairs;
  }

  public PortSettings settings() {
    return port;
  }

  /** Takes other settings of the same interface, from the next {@link #readDevice} on. */
  public void settings(PortSettings changed) {
    port = changed;
  }

  public Optional<NetDevice> device() {
    return device;
  }

  public Bandwidth reservable() {
    return tree.isPresent() ? shares().reservable() : Bandwidth.ZERO;
  }

  /** Why the tree does not stand, as of the last {@link #reconcile}: "cause; remedy". */
  public Optional<String> fault() {
    return trouble;
  }

  /** The same, but for the lack of a capacity, which does not keep an agent from starting. */
  public Optional<String> trouble() {
    return trouble.filter(any -> capacity.isPresent());
  }

  public boolean needsRetry() {
    return trouble.isPresent() || !refused.isEmpty();
  }

  /** Reads the interface again, and returns whether it changed. */
  public boolean readDevice() throws KernelException {
    Optional<NetDevice> before = device;
    device = NetDevice.named(socket, port.name());
    if (!device.map(NetDevice::index).equals(before.map(NetDevice::index))) {
      held = Optional.empty();
      tree = Optional.empty();
      speed = Optional.empty();
    }
    speed = device.flatMap(NetDevice::speed).or(() -> speed);
    capacity = port.capacity().or(() -> speed);
    tree = tree.filter(standing -> capacity.isPresent());
    return !device.equals(before);
  }

  /** What the operator must change before the port can be used. */
  public Optional<String> obstacle(List<Qdisc> qdiscs) {
    if (device.isEmpty()) {
      return Optional.of("there is no interface " + port.name() + "; it is taken up when it comes");
    }
    return KernelNames.foreign(qdiscs, device.get().index())
        .filter(qdisc -> !port.replaceQdisc())
        .map(
            qdisc ->
                port.name()
                    + " has a qdisc that someone else configured ("
                    + qdisc
                    + "); remove it, or set replace-qdisc: true for this interface");
  }

  /**
   * Gives a group these classes, or none, and returns the problem if there is one. Classes that it
   * no longer needs stay until {@link #prune}, since packets may still be sent to them.
   */
  public Optional<String> set(int classId, Optional<Allotment> allotment) {
    Optional<Allotment> before = Optional.ofNullable(wanted.get(classId));
    if (tree.isPresent() && !allotment.equals(before)) {
      outdated
          .computeIfAbsent(classId, first -> new HashSet<>())
          .addAll(wantedLeaves(classId).keySet());
    }
    wanted.compute(classId, (same, old) -> allotment.orElse(null));
    boolean isWritten = allotment.equals(before) && !refused.containsKey(classId);
    if (tree.isPresent() && !isWritten && !write(tree.get(), classId)) {
      reconcile();
    }
    if (tree.isEmpty()) {
      boolean grew = rateOf(allotment).exceeds(rateOf(before));
      return trouble.filter(reason -> grew && device.isPresent());
    }
    return Optional.ofNullable(refused.get(classId));
  }

  /** Deletes the classes that a group no longer needs. Returns the problem, if any. */
  public Optional<String> prune(int classId) {
    Set<Integer> ids = outdated.remove(classId);
    if (ids != null && tree.isPresent()) {
      ids.removeAll(wantedLeaves(classId).keySet());
      if (!delete(tree.get(), classId, ids)) {
        reconcile();
      }
    }
    return Optional.ofNullable(refused.get(classId));
  }

  private static Bandwidth rateOf(Optional<Allotment> allotment) {
    return allotment.map(Allotment::rate).orElse(Bandwidth.ZERO);
  }

  /** Reads the tree, and puts right whatever differs. */
  public void reconcile() {
    Optional<String> before = trouble;
    tree = Optional.empty();
    refused.clear();
    try {
      List<Qdisc> qdiscs = TrafficControl.qdiscs(socket);
      trouble = obstacle(qdiscs);
      if (trouble.isEmpty() && capacity.isPresent()) {
        tree = Optional.of(build(qdiscs));
      } else if (trouble.isEmpty() && device.orElseThrow().up()) {
        trouble = Optional.of(standAside(device.orElseThrow(), qdiscs));
      }
    } catch (KernelException failure) {
      trouble =
          Optional.of(
              "cannot set up HTB on "
                  + port.name()
                  + ": "
                  + failure.getMessage()
                  + "; run copse doctor there, which checks the kernel");
    }
    if (trouble.isPresent() && !trouble.equals(before)) {
      LOG.warn("Nothing can be reserved on a port: {}", trouble.get());
    }
  }

  /** Without a capacity, a tree that was built for an earlier one would only limit the port. */
  private String standAside(NetDevice link, List<Qdisc> qdiscs) throws KernelException {
    held = Optional.empty();
    if (qdiscs.stream().anyMatch(own -> own.device() == link.index() && KernelNames.isOurs(own))) {
      new TrafficControl(socket, link.index(), KernelNames.QDISC).deleteRoot();
    }
    return link.whyNoSpeed() + "; " + PortSettings.howToGiveCapacity(link.name());
  }

  /** Deletes the classes that an earlier agent left, once its rules are gone. */
  public void endAdoption() {
    adopting = false;
    tree.ifPresent(this::writeGroups);
  }

  /** How the kernel differs from what the group wants here. */
  public Optional<String> inspect(int classId) throws KernelException {
    if (tree.isEmpty()) {
      return trouble
          .or(() -> Optional.of(port.name() + " is down"))
          .filter(reason -> wanted.containsKey(classId));
    }
    ClassTree classes = new ClassTree(tree.get().control(), TrafficControl.qdiscs(socket));
    Map<Integer, Leaf> leaves = wantedLeaves(classId);
    return leaves.keySet().stream()
        .filter(id -> !Objects.equals(classes.leaf(id), leaves.get(id)))
        .findFirst()
        .map(
            id ->
                "class %x:%x on %s %s"
                    .formatted(
                        KernelNames.QDISC >>> 16,
                        id,
                        port.name(),
                        classes.leaf(id) == null
                            ? "is missing"
                            : "has other settings than reserved"));
  }

  /** Says whether the port is to have the class that drops all. */
  public void discard(boolean needed) {
    if (discards != needed) {
      discards = needed;
      tree.ifPresent(this::writeDiscard);
    }
  }

  /** What each class has sent since the last call. */
  public Map<Integer, ClassCounters> newTraffic() throws KernelException {
    Map<Integer, ClassCounters> traffic = new HashMap<>();
    if (tree.isPresent()) {
      tree.get()
          .counters()
          .forEach((classId, now) -> traffic.put(classId, growth(lastRead.put(classId, now), now)));
    }
    return traffic;
  }

  /** What these classes have sent since they were made. It leaves out those that are not here. */
  public Map<Integer, Volume> sent(Set<Integer> classIds) throws KernelException {
    Map<Integer, Volume> sent = new HashMap<>();
    if (tree.isPresent()) {
      int header = device.orElseThrow().hasNeighbourDiscovery() ? Framing.ETHERNET_HEADER : 0;
      Set<Integer> here = classIds.stream().filter(tree.get()::has).collect(Collectors.toSet());
      tree.get()
          .control()
          .counters(here)
          .forEach(
              (id, each) ->
                  sent.put(id, new Volume(each.packets(), each.bytes() - header * each.packets())));
    }
    return sent;
  }

  private static ClassCounters growth(@Nullable Counters before, Counters now) {
    return before == null || now.bytes() < before.bytes()
        ? new ClassCounters(now.bytes(), now.packets(), Integer.toUnsignedLong(now.drops()))
        : new ClassCounters(
            now.bytes() - before.bytes(),
            now.packets() - before.packets(),
            Math.max(0, now.drops() - before.drops())); // a new queue counts from 0
  }

  private ClassTree build(List<Qdisc> qdiscs) throws KernelException {
    TrafficControl control =
        new TrafficControl(socket, device.orElseThrow().index(), KernelNames.QDISC);
    ClassTree found = new ClassTree(control, qdiscs);
    if (!found.isSound()) {
      control.create(KernelNames.DEFAULT_CLASS);
      found = new ClassTree(control, List.of());
    }
    boolean known = held.isPresent();
    int damaged = known ? differences(held.get(), found) : 0;
    held = Optional.of(found);
    if (kinds.isEmpty()) {
      found.putClass(KernelNames.ROOT_CLASS, shares().root());
      kinds = Optional.of(QueueKinds.of(control, shares().other().settings()));
    }
    found.putClass(KernelNames.ROOT_CLASS, shares().root());
    found.putLeaf(KernelNames.CONTROL_CLASS, shares().control());
    found.putLeaf(KernelNames.DEFAULT_CLASS, shares().other());
    found.putLeaf(KernelNames.PROBE_CLASS, shares().probes());
    if (!control.filters().equals(FILTERS)) {
      control.replaceFilters(FILTERS);
      damaged += known ? 1 : 0;
    }
    VlanPriorities.follow(socket, device.orElseThrow());
    writeGroups(found);
    repairs.add(damaged, "classes, queues and filters on " + port.name());
    return found;
  }

  private static int differences(ClassTree believed, ClassTree found) {
    return (int)
        believed.classIds().stream()
            .filter(id -> !Objects.equals(believed.leaf(id), found.leaf(id)))
            .count();
  }

  private Shares shares() {
    NetDevice link = device.orElseThrow();
    return new Shares(
        capacity.orElseThrow(),
        port.overheadBytes().orElse(link.overheadBytes()),
        link.mtu(),
        kinds.orElse(QueueKinds.ALL));
  }

  private Map<Integer, Leaf> wantedLeaves(int classId) {
    if (classId == KernelNames.DISCARD_CLASS && discards) {
      return Map.of(classId, shares().discard());
    }
    Allotment allotment = wanted.get(classId);
    return allotment == null ? Map.of() : shares().group(classId, allotment);
  }

  private void writeGroups(ClassTree classes) {
    Set<Integer> classIds = new TreeSet<>(wanted.keySet());
    if (discards) {
      classIds.add(KernelNames.DISCARD_CLASS);
    }
    classIds.forEach(classId -> write(classes, classId));
    if (!adopting) {
      Set<Integer> strays = new HashSet<>(classes.classIds());
      strays.removeAll(FIXED_CLASSES);
      classIds.forEach(classId -> strays.removeAll(wantedLeaves(classId).keySet()));
      outdated.forEach((classId, ids) -> strays.removeAll(ids));
      delete(classes, KernelNames.ROOT_CLASS, strays);
    }
  }

  private void writeDiscard(ClassTree classes) {
    if (write(classes, KernelNames.DISCARD_CLASS) && !discards) {
      delete(classes, KernelNames.DISCARD_CLASS, Set.of(KernelNames.DISCARD_CLASS));
    }
  }

  private boolean write(ClassTree classes, int classId) {
    refused.remove(classId);
    Map<Integer, Leaf> leaves = wantedLeaves(classId);
    leaves.keySet().stream().filter(id -> !classes.has(id)).forEach(lastRead::remove);
    try {
      classes.put(leaves);
      return true;
    } catch (KernelException failure) {
      return refuse(classId, failure);
    }
  }

  /** The packets of a group that has gone are not waited for. */
  private boolean delete(ClassTree classes, int owner, Set<Integer> ids) {
    try {
      for (int id : ids) {
        classes.delete(id, owner == KernelNames.ROOT_CLASS || wanted.containsKey(owner));
        lastRead.remove(id);
      }
      return true;
    } catch (KernelException failure) {
      return refuse(owner, failure);
    }
  }

  private boolean refuse(int classId, KernelException failure) {
    refused.put(classId, "cannot change the class on " + port.name() + ": " + failure.getMessage());
    return false;
  }
}
