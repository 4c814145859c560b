package copse.allocator.reconcile;

import copse.allocator.classify.Classifier;
import copse.allocator.classify.Inheritance;
import copse.allocator.fragment.Fragmenter;
import copse.allocator.lan.Lans;
import copse.allocator.layout.InstalledGroup;
import copse.allocator.multicast.AllMulticast;
import copse.allocator.multicast.MulticastResolver;
import copse.allocator.queue.Shaper;
import copse.allocator.rtnetlink.Family;
import copse.core.api.Event;
import copse.core.api.Reservation;
import copse.core.value.GroupId;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** Keeps the groups' multicast in step with the neighbours, the sites and their listeners. */
public final class MulticastTracker {
  private static final Logger LOG = LoggerFactory.getLogger(MulticastTracker.class);

  private final Lans lans;
  private final MulticastResolver resolver;
  private final GroupTable groups;
  private final Classifier classifier;
  private final Map<String, Shaper> shapers;
  private final AllMulticast listening;
  private @Nullable Fragmenter fragmenter;
  private boolean hasWarned;

  MulticastTracker(
      Netlink socket,
      Lans lans,
      MulticastResolver resolver,
      GroupTable groups,
      Classifier classifier,
      Map<String, Shaper> shapers) {
    this.lans = lans;
    this.resolver = resolver;
    this.groups = groups;
    this.classifier = classifier;
    this.shapers = shapers;
    listening = new AllMulticast(socket);
  }

  public Lans lans() {
    return lans;
  }

  /** Once the groups are restored, and before the kernel is given them. */
  void adopt(Inheritance inheritance) {
    listening.adopt(inheritance.listening());
    lans.adopt(inheritance.sites().joined(), inheritance.sites().others());
    groups.relink(groups.all());
  }

  /** Follows the neighbours' and the sites' interfaces and addresses. */
  public void followLinks() {
    resolver.doubt();
    relink(groups.all());
    provide();
  }

  /** The groups that the firewall or other multicast routes keep some of their multicast from. */
  public Set<GroupId> withheld() {
    return groups.all().stream()
        .filter(group -> group.multicastLinks().withholdsAny())
        .map(InstalledGroup::group)
        .collect(Collectors.toSet());
  }

  /** Hears and answers the LANs, and follows what that changes. */
  public void followLans(boolean hasNews, Consumer<Event> agent) {
    relink(lans.work(hasNews, agent).stream().flatMap(id -> groups.of(id).stream()).toList());
  }

  /**
   * Carries out the orders that only follow a join or a leave, which touch no class and no route.
   *
   * @return their problems
   */
  Map<GroupId, List<String>> reprune(Map<GroupId, Optional<Reservation>> orders) {
    List<InstalledGroup> repruned = new ArrayList<>();
    orders.forEach(
        (id, order) -> order.flatMap(next -> groups.reprune(id, next)).ifPresent(repruned::add));
    return write(repruned);
  }

  /** Gives the router what multicast needs of it, for as long as a group has any. */
  void provide() {
    Set<Integer> devices = new HashSet<>();
    for (InstalledGroup group : groups.all()) {
      group.multicastLinks().sites().values().stream()
          .flatMap(List::stream)
          .forEach(site -> devices.addAll(site.ports()));
    }
    shapers.values().forEach(shaper -> shaper.discard(!devices.isEmpty()));
    if (fragmenter == null
        && groups.all().stream().anyMatch(own -> own.multicastFamilies().contains(Family.IPV4))) {
      startFragmenter();
    }
    try {
      classifier.listening(listening.on(devices));
    } catch (KernelException failure) {
      LOG.warn("Cannot have a site's interface take in all multicast: {}", failure.getMessage());
    }
  }

  /** Leaves the kernel as it is. */
  public void close() {
    lans.close();
    if (fragmenter != null) {
      fragmenter.close();
    }
  }

  private void startFragmenter() {
    try {
      fragmenter = Fragmenter.start();
    } catch (KernelException failure) {
      LOG.atLevel(hasWarned ? Level.DEBUG : Level.WARN)
          .log(
              "Cannot fragment IPv4 multicast that the kernel will not: {}; that takes CAP_NET_RAW and nfnetlink_log",
              failure.getMessage());
      hasWarned = true;
    }
  }

  private void relink(Collection<InstalledGroup> some) {
    write(groups.relink(some))
        .forEach(
            (group, problems) ->
                problems.forEach(problem -> LOG.warn("Group {}: {}", group.name(), problem)));
  }

  private Map<GroupId, List<String>> write(List<InstalledGroup> changed) {
    Map<GroupId, List<String>> problems = new HashMap<>();
    if (!changed.isEmpty()) {
      classifier.set(
          changed.stream().collect(Collectors.toMap(InstalledGroup::classId, Optional::of)));
      changed.forEach(
          group ->
              problems.put(group.group(), classifier.problem(group.classId()).stream().toList()));
    }
    return problems;
  }
}
