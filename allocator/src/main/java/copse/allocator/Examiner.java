package copse.allocator;

import copse.allocator.layout.RoutingNumbers;
import copse.allocator.probe.GroupAtRouter;
import copse.allocator.probe.Hazards;
import copse.allocator.probe.Prober;
import copse.allocator.rtnetlink.NetDevice;
import copse.core.probe.ProbeAnswer;
import copse.core.probe.ProbeStep;
import copse.core.value.GroupId;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Looks into what becomes of a group's packets on this router. It changes nothing of the group's.
 */
final class Examiner {
  private final Reconciler reconciler;
  private final Netlink socket;
  private final RoutingNumbers numbers;
  private final Prober prober;

  Examiner(Reconciler reconciler, Netlink route, Netlink netfilter, RoutingNumbers numbers) {
    this.reconciler = reconciler;
    this.socket = route;
    this.numbers = numbers;
    this.prober = new Prober(netfilter);
  }

  Prober prober() {
    return prober;
  }

  List<String> hazards(GroupId group, boolean withLastProbes) {
    List<String> hazards = new ArrayList<>();
    find(group)
        .ifPresent(
            found ->
                hazards.addAll(
                    new Hazards(socket, numbers, found).find(reconciler.hops()::isLive)));
    if (withLastProbes && hazards.isEmpty()) {
      prober.lastFault(group).ifPresent(hazards::add);
    }
    return hazards;
  }

  ProbeAnswer probe(GroupId group, ProbeStep step) {
    Optional<GroupAtRouter> found = find(group);
    try {
      return found.isEmpty()
          ? ProbeAnswer.unable("does not hold the group")
          : prober.take(step, found.get());
    } catch (KernelException failure) {
      return ProbeAnswer.unable("cannot watch for them: " + failure.getMessage());
    }
  }

  private Optional<GroupAtRouter> find(GroupId group) {
    reconciler.followRoutes(false);
    Map<String, NetDevice> devices = new HashMap<>();
    reconciler
        .shapers()
        .forEach((name, shaper) -> shaper.device().ifPresent(device -> devices.put(name, device)));
    return reconciler
        .footprint(group)
        .map(footprint -> new GroupAtRouter(footprint, devices, reconciler.routes().extract()));
  }
}
