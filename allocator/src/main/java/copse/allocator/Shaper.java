package copse.allocator;

import copse.allocator.rtnetlink.Device;
import copse.allocator.rtnetlink.HtbClass;
import copse.allocator.rtnetlink.Qdisc;
import copse.allocator.rtnetlink.TrafficControl;
import copse.allocator.rtnetlink.TrafficControl.Counters;
import copse.allocator.rtnetlink.TrafficControl.Filter;
import copse.core.value.Bandwidth;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps one port's HTB tree as wanted. */
final class Shaper {
  private static final Logger LOG = LoggerFactory.getLogger(Shaper.class);
  private static final int ETH_P_ALL = 3;
  private static final int ETH_P_ARP = 0x806;
  private static final int LLC_THEN_ISIS = 0xfefe0383;

  /** The control traffic that is not IP, which nftables does not see. No router forwards it. */
  private static final Set<Filter> FILTERS =
      Set.of(
          new Filter(1, ETH_P_ARP, 0, 0, Names.CONTROL_CLASS),
          new Filter(2, ETH_P_ALL, LLC_THEN_ISIS, -1, Names.CONTROL_CLASS));

  private final Port port;
  private final Netlink socket;
  private final Repairs repairs;
  private final Map<Integer, Bandwidth> wanted = new HashMap<>();
  private final Map<Integer, String> refused = new HashMap<>();
  private final Map<Integer, Counters> lastRead = new HashMap<>();

  /** The classes as last read or written. */
  private Map<Integer, HtbClass> held = new HashMap<>();

  private Optional<Device> device = Optional.empty();

  /** Kept while the link is down and has no speed. */
  private Optional<Shares> shares = Optional.empty();

  /** Present while the tree stands. */
  private Optional<TrafficControl> tree = Optional.empty();

  private Optional<String> trouble = Optional.empty();

  Shaper(Port port, Netlink socket, Repairs repairs) {
    this.port = port;
    this.socket = socket;
    this.repairs = repairs;
  }

  Optional<Device> device() {
    return device;
  }

  Bandwidth reservable() {
    return tree.isPresent() ? shares.orElseThrow().reservable() : Bandwidth.ZERO;
  }

  /** Why the tree does not stand, as of the last {@link #reconcile}. */
  Optional<String> trouble() {
    return trouble;
  }

  boolean needsRetry() {
    return trouble.isPresent() || !refused.isEmpty();
  }

  /** Reads the interface again, and returns whether it changed. */
  boolean readDevice() throws KernelException {
    Optional<Device> before = device;
    device = Device.named(socket, port.name());
    if (!device.map(Device::index).equals(before.map(Device::index))) {
      held.clear();
      tree = Optional.empty();
    }
    port.capacity()
        .or(() -> device.flatMap(Device::speed))
        .ifPresent(capacity -> shares = Optional.of(new Shares(capacity)));
    return !device.equals(before);
  }

  /** What the operator must change before the port can be used. */
  Optional<String> obstacle(List<Qdisc> qdiscs) {
    if (device.isEmpty()) {
      return Optional.of("there is no interface " + port.name());
    }
    if (shares.isEmpty() && device.get().up()) {
      return Optional.of(
          port.name() + " reports no speed; give it a capacity in the configuration");
    }
    return Names.foreign(qdiscs, device.get().index())
        .filter(qdisc -> !port.replaceQdisc())
        .map(
            qdisc ->
                port.name()
                    + " has a qdisc that someone else configured ("
                    + qdisc
                    + "); remove it, or set replace-qdisc: true for this interface");
  }

  /** Gives a group's class this guarantee, or removes it at zero. Returns the problem, if any. */
  Optional<String> set(int classId, Bandwidth rate) {
    Bandwidth before =
        rate.equals(Bandwidth.ZERO) ? wanted.remove(classId) : wanted.put(classId, rate);
    if (tree.isPresent() && !write(tree.get(), classId, wantedClass(classId))) {
      reconcile();
    }
    if (tree.isEmpty()) {
      boolean grew = rate.exceeds(Objects.requireNonNullElse(before, Bandwidth.ZERO));
      return trouble.filter(reason -> grew && device.isPresent());
    }
    return Optional.ofNullable(refused.get(classId));
  }

  /** Reads the tree, and puts right whatever differs. */
  void reconcile() {
    Optional<String> before = trouble;
    tree = Optional.empty();
    refused.clear();
    try {
      List<Qdisc> qdiscs = TrafficControl.qdiscs(socket);
      trouble = obstacle(qdiscs);
      if (trouble.isEmpty() && shares.isPresent()) {
        tree = Optional.of(build(qdiscs));
      }
    } catch (KernelException failure) {
      trouble = Optional.of("cannot set up HTB on " + port.name() + ": " + failure.getMessage());
    }
    if (trouble.isPresent() && !trouble.equals(before)) {
      LOG.warn("Nothing can be reserved on a port: {}", trouble.get());
    }
  }

  /** How the kernel differs from what the group wants here. */
  Optional<String> inspect(int classId) throws KernelException {
    if (tree.isEmpty()) {
      return trouble
          .or(() -> Optional.of(port.name() + " is down"))
          .filter(reason -> wanted.containsKey(classId));
    }
    HtbClass found = tree.get().classes().get(classId);
    if (Objects.equals(found, wantedClass(classId))) {
      return Optional.empty();
    }
    String state = found == null ? "is missing" : "has other settings than reserved";
    return Optional.of(
        "class %x:%x on %s %s".formatted(Names.QDISC >>> 16, classId, port.name(), state));
  }

  /** What each class has sent since the last call. */
  Map<Integer, Traffic> newTraffic() throws KernelException {
    Map<Integer, Traffic> traffic = new HashMap<>();
    if (tree.isPresent()) {
      tree.get()
          .counters()
          .forEach((classId, now) -> traffic.put(classId, growth(lastRead.put(classId, now), now)));
    }
    return traffic;
  }

  private static Traffic growth(@Nullable Counters before, Counters now) {
    return before == null || now.bytes() < before.bytes()
        ? new Traffic(now.bytes(), now.packets(), now.drops())
        : new Traffic(
            now.bytes() - before.bytes(),
            now.packets() - before.packets(),
            Integer.toUnsignedLong((int) (now.drops() - before.drops()))); // it wraps at 32 bits
  }

  private TrafficControl build(List<Qdisc> qdiscs) throws KernelException {
    TrafficControl control = new TrafficControl(socket, device.orElseThrow().index(), Names.QDISC);
    Map<Integer, HtbClass> believed = held;
    held = control.classes();
    boolean sound =
        qdiscs.stream()
                .anyMatch(
                    qdisc ->
                        qdisc.device() == control.device()
                            && Names.isOurs(qdisc)
                            && qdisc.defaultClass() == Names.DEFAULT_CLASS)
            && held.entrySet().stream()
                .allMatch(found -> found.getValue().parent() == parentOf(found.getKey()));
    if (!sound) {
      control.create(Names.DEFAULT_CLASS);
      held.clear();
    }
    int damaged =
        (int)
            believed.keySet().stream()
                .filter(id -> !Objects.equals(believed.get(id), held.get(id)))
                .count();
    for (Map.Entry<Integer, HtbClass> fixed : shares.orElseThrow().fixedClasses().entrySet()) {
      if (!fixed.getValue().equals(held.get(fixed.getKey()))) {
        control.putClass(fixed.getKey(), fixed.getValue());
        held.put(fixed.getKey(), fixed.getValue());
      }
    }
    if (!control.filters().equals(FILTERS)) {
      control.replaceFilters(FILTERS);
      damaged += believed.isEmpty() ? 0 : 1;
    }
    Set<Integer> classIds = new TreeSet<>(wanted.keySet());
    classIds.addAll(held.keySet());
    classIds.removeAll(shares.orElseThrow().fixedClasses().keySet());
    classIds.forEach(classId -> write(control, classId, wantedClass(classId)));
    repairs.add(damaged, "classes and filters on " + port.name());
    return control;
  }

  private static int parentOf(int classId) {
    return classId == Names.ROOT_CLASS ? Qdisc.ROOT : Names.QDISC | Names.ROOT_CLASS;
  }

  private @Nullable HtbClass wantedClass(int classId) {
    Bandwidth rate = wanted.get(classId);
    return rate == null ? null : shares.orElseThrow().group(rate);
  }

  private boolean write(TrafficControl control, int classId, @Nullable HtbClass settings) {
    refused.remove(classId);
    if (Objects.equals(settings, held.get(classId))) {
      return true;
    }
    try {
      if (settings == null) {
        control.deleteClass(classId);
        held.remove(classId);
      } else {
        control.putClass(classId, settings);
        if (held.put(classId, settings) == null) {
          lastRead.remove(classId);
        }
      }
      return true;
    } catch (KernelException failure) {
      refused.put(
          classId, "cannot change the class on " + port.name() + ": " + failure.getMessage());
      return false;
    }
  }
}
