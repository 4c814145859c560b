package copse.allocator;

import copse.allocator.layout.Footprint;
import copse.allocator.layout.KernelNames;
import copse.allocator.layout.RoutingNumbers;
import copse.allocator.nftables.Firewall;
import copse.allocator.probe.GroupAtRouter;
import copse.allocator.probe.Hazards;
import copse.allocator.probe.Prober;
import copse.allocator.rtnetlink.NetDevice;
import copse.core.probe.ProbeAnswer;
import copse.core.probe.ProbeStep;
import copse.core.value.GroupId;
import copse.netlink.Fields;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Looks into what becomes of a group's packets on this router. It changes nothing of the group's.
 */
final class Examiner {
  private final Reconciler reconciler;
  private final Netlink socket;
  private final RoutingNumbers numbers;
  private final Prober prober;
  private final Firewall firewall;

  Examiner(Reconciler reconciler, Netlink route, Netlink netfilter, RoutingNumbers numbers) {
    this.firewall = new Firewall(netfilter, Set.of(KernelNames.TABLE, KernelNames.PROBE_TABLE));
    this.reconciler = reconciler;
    this.socket = route;
    this.numbers = numbers;
    this.prober = new Prober(netfilter);
  }

  /** Takes in a message about nftables. Probes say nothing of rules that came after them. */
  void note(int type, Fields message) {
    if (firewall.isChangedBy(type, message)) {
      prober.forgetAll();
    }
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
      reconciler.footprint(group).flatMap(prober::lastFault).ifPresent(hazards::add);
    }
    return hazards;
  }

  boolean areProbesDue(GroupId group) throws KernelException {
    Optional<Footprint> footprint = reconciler.footprint(group);
    // A fault may have been cured in ways that the kernel does not tell of.
    return footprint.flatMap(prober::lastFault).isPresent()
        || (footprint.filter(prober::couldLearnMore).isPresent() && firewall.exists());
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
