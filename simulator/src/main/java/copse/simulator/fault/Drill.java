package copse.simulator.fault;

import copse.core.api.Edit;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupView;
import copse.core.group.Plan;
import copse.core.structure.Outage;
import copse.core.structure.Sharing;
import copse.core.structure.Structure;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Protection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Fails one thing that a protected group is covered for, in a network at rest, and holds that its
 * packets get through again before routing has noticed and before any search. Its unicast must do
 * so from the first instant. The failure may come as a change of the group commits, and an agent
 * may restart just after it.
 */
final class Drill {
  private static final Duration FAILOVER = Duration.ofMillis(450);
  private static final Duration ROUTING = Duration.ofSeconds(1);

  private static final int LOOKS = 30;

  /** Each pause is longer by this, so that the looks outlast a broken structure. */
  private static final Duration TWIN_LOOK = Duration.ofMillis(1);

  private static final int TWIN_LOOKS = 200;

  private final Cluster cluster;

  Drill(Cluster cluster) {
    this.cluster = cluster;
  }

  /** Returns whether there was such a group. The links are mended afterwards. */
  boolean run(Collection<GroupView> groups) {
    for (GroupView view :
        groups.stream().filter(each -> !each.version().epoch().phase().isWaiting()).toList()) {
      Optional<Plan> twinned =
          view.plan()
              .filter(plan -> plan.structure().twin().isPresent() && view.trouble().isEmpty());
      // Another group's repair may rightly displace it.
      boolean isHighest =
          groups.stream()
              .noneMatch(
                  other ->
                      other.version().spec().priority().isAbove(view.version().spec().priority()));
      if (twinned.isPresent() && isHighest && cutUnderTwin(twinned.get())) {
        return true;
      }
      List<Outage> covered =
          view.plan()
              .filter(plan -> view.trouble().isEmpty() && view.failed().isEmpty())
              .map(Drill::covered)
              .orElse(List.of());
      if (!covered.isEmpty()) {
        Plan plan = view.plan().orElseThrow();
        Plan struck = cluster.random().nextBoolean() ? plan : rebuild(plan);
        covered = covered(struck);
        if (!covered.isEmpty()) {
          fail(struck, covered.get(cluster.random().nextInt(covered.size())), struck.equals(plan));
        }
        return true;
      }
    }
    return false;
  }

  /** From the cut until well after the repair, every receiver gets one stream at least. */
  private boolean cutUnderTwin(Plan plan) {
    List<Link> links = new ArrayList<>(plan.links());
    Sharing.of(plan.structure()).forEach(shared -> links.removeAll(shared.links()));
    if (links.isEmpty()) {
      return false;
    }
    Link link = links.get(cluster.random().nextInt(links.size()));
    cluster.cut(link);
    for (int look = 0; look < TWIN_LOOKS; look++) {
      new Promises(cluster, plan.version().spec()).checkOneStream(plan);
      cluster.runFor(TWIN_LOOK.multipliedBy(look));
    }
    cluster.mend(link);
    return true;
  }

  /**
   * Has the median build the group again, and returns the plan that it holds as its commit sets
   * out.
   */
  private Plan rebuild(Plan plan) {
    Machine median = cluster.machine(plan.structure().median());
    List<Reply> replies = new ArrayList<>();
    if (median
            .group(plan.version().id().name())
            .filter(named -> named.version().equals(plan.version()))
            .isPresent()
        && plan.absent().isEmpty()) {
      median.ask(
          new Request.Change(plan.version().id().name(), new Edit.Reoptimize(), false),
          replies::add);
      while (replies.isEmpty() && view(plan).version().equals(plan.version())) {
        cluster.runFor(Duration.ofMillis(1));
      }
    }
    return view(plan).plan().orElseThrow();
  }

  private GroupView view(Plan plan) {
    return cluster.machine(plan.structure().median()).groups().stream()
        .filter(known -> known.version().id().equals(plan.version().id()))
        .findFirst()
        .orElseThrow();
  }

  private static List<Outage> covered(Plan plan) {
    Structure structure = plan.structure();
    Protection protection = plan.version().spec().goal().protection();
    return Stream.concat(
            Outage.of(structure.working(), structure.members(), protection).stream(),
            Outage.ofRisks(structure.risks(), structure.working()).stream()
                .filter(any -> protection != Protection.NONE))
        .filter(
            outage ->
                outage.risk().stream()
                    .map(Outage.Risk::name)
                    .noneMatch(structure.standby().bareRisks()::contains))
        .filter(
            outage -> outage.link().stream().noneMatch(structure.standby().bareLinks()::contains))
        .filter(
            outage ->
                outage.router().stream().noneMatch(structure.standby().bareRouters()::contains))
        .toList();
  }

  /** Where there is no room for all members, a repair may give up some to serve more. */
  private Optional<GroupView> successorWithOthers(Plan plan) {
    Set<NodeId> served = plan.structure().members();
    return cluster.machines().stream()
        .flatMap(machine -> machine.groups().stream())
        .filter(view -> view.version().id().equals(plan.version().id()))
        .filter(
            view ->
                view.plan()
                    .filter(later -> later.epoch().isAfter(plan.epoch()))
                    .map(later -> later.structure().members())
                    .filter(now -> now.size() > served.size() && !now.containsAll(served))
                    .isPresent())
        .findFirst();
  }

  private void fail(Plan plan, Outage outage, boolean isAtRest) {
    List<Link> lost =
        cluster.wires().stream().map(wire -> wire.link).filter(outage::takes).toList();
    cluster.holdRoutingBack(ROUTING);
    lost.forEach(cluster::cut);
    Checker checker = new Checker(cluster);
    for (int look = 0; look < LOOKS; look++) {
      if (isAtRest && outage.risk().isEmpty()) {
        checker.checkUnicast(plan);
      }
      cluster.runFor(FAILOVER.dividedBy(LOOKS));
    }
    if (cluster.random().nextBoolean()) {
      NodeId router = plan.routers().get(cluster.random().nextInt(plan.routers().size()));
      // A repair may have begun, and a restart undoes a router's switch until that is aborted.
      if (cluster.machine(router).disk.groups.values().stream()
          .allMatch(stored -> stored.prepared().isEmpty())) {
        cluster.restart(router);
      }
    }
    successorWithOthers(plan)
        .ifPresentOrElse(
            later -> checker.checkCarried(later, later.plan().orElseThrow()),
            () -> checker.checkCarried(view(plan), plan));
    cluster.runFor(ROUTING);
    lost.forEach(cluster::mend);
  }
}
