package copse.allocator;

import copse.allocator.classify.Meters;
import copse.allocator.layout.Footprint;
import copse.allocator.layout.KernelNames;
import copse.allocator.nftables.Firewall;
import copse.allocator.nftables.NftTables;
import copse.allocator.probe.Diversions;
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

/**
 * Looks into what becomes of a group's packets on this router. It changes nothing of the group's.
 */
final class Examiner {
  private final Reconciler reconciler;
  private final Netlink socket;
  private final Meters meters;
  private final Prober prober;
  private final Firewall firewall;

  Examiner(Reconciler reconciler, Netlink route, NftTables tables) {
    this.firewall = new Firewall(tables.socket(), KernelNames.TABLES);
    this.reconciler = reconciler;
    this.socket = route;
    this.meters = new Meters(tables);
    this.prober = new Prober(tables.socket());
  }

  /**
   * Takes in a message about nftables, and returns whether the firewall has changed. Probes say
   * nothing of rules that came after them.
   */
  boolean note(int type, Fields message) {
    boolean isChanged = firewall.isChangedBy(type, message);
    if (isChanged) {
      prober.forgetAll();
    }
    return isChanged;
  }

  Prober prober() {
    return prober;
  }

  List<String> hazards(GroupId group, boolean withLastProbes) throws KernelException {
    List<String> hazards = new ArrayList<>();
    GroupAtRouter found = find(group).orElse(null);
    if (found != null) {
      int classId = found.footprint().classId();
      Policies policies = reconciler.policies();
      Diversions diversions =
          new Diversions(
              socket,
              policies.current(),
              policies.exemptions(),
              found,
              meters.withheldMarks(classId));
      reconciler.firewall().explain(found.footprint().wiring().barred()).ifPresent(hazards::add);
      hazards.addAll(
          new Hazards(socket, found, diversions, meters.forgedInputs(classId))
              .find(reconciler.hops()::isLive));
    }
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
