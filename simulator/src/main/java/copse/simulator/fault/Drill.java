package copse.simulator.fault;

import copse.core.group.GroupView;
import copse.core.group.Plan;
import copse.core.structure.Blueprint;
import copse.core.structure.Outage;
import copse.core.value.Link;
import java.time.Duration;
import java.util.Collection;
import java.util.List;

/**
 * Fails one thing that a protected group is covered for, in a network at rest, and holds that its
 * packets get through again before routing has noticed and before any search.
 */
final class Drill {
  private static final Duration FAILOVER = Duration.ofMillis(450);
  private static final Duration ROUTING = Duration.ofSeconds(1);

  private final Cluster cluster;

  Drill(Cluster cluster) {
    this.cluster = cluster;
  }

  /** Returns whether there was such a group. The links are mended afterwards. */
  boolean run(Collection<GroupView> groups) {
    for (GroupView view : groups) {
      List<Outage> covered =
          view.plan()
              .filter(plan -> view.trouble().isEmpty() && view.failed().isEmpty())
              .map(Drill::covered)
              .orElse(List.of());
      if (!covered.isEmpty()) {
        fail(view.plan().orElseThrow(), covered.get(cluster.random().nextInt(covered.size())));
        return true;
      }
    }
    return false;
  }

  private static List<Outage> covered(Plan plan) {
    Blueprint blueprint = plan.blueprint();
    return Outage.of(
            blueprint.structure(), blueprint.members(), plan.version().spec().goal().protection())
        .stream()
        .filter(
            outage -> outage.link().stream().noneMatch(blueprint.standby().bareLinks()::contains))
        .filter(
            outage ->
                outage.router().stream().noneMatch(blueprint.standby().bareRouters()::contains))
        .toList();
  }

  private void fail(Plan plan, Outage outage) {
    List<Link> lost =
        cluster.wires().stream().map(wire -> wire.link).filter(outage::takes).toList();
    cluster.holdRoutingBack(ROUTING);
    lost.forEach(cluster::cut);
    cluster.runFor(FAILOVER);
    Checker checker = new Checker(cluster);
    GroupView view =
        cluster.machine(plan.blueprint().median()).groups().stream()
            .filter(known -> known.version().id().equals(plan.version().id()))
            .findFirst()
            .orElseThrow();
    checker.checkCarried(view, plan);
    cluster.runFor(ROUTING);
    lost.forEach(cluster::mend);
  }
}
