package copse.allocator.diagnosis;

import copse.allocator.classify.Meters;
import copse.allocator.layout.InstalledGroup;
import copse.allocator.layout.KernelNames;
import copse.allocator.nftables.Firewall;
import copse.allocator.nftables.NftTables;
import copse.allocator.probe.GroupAtRouter;
import copse.allocator.probe.Prober;
import copse.allocator.reconcile.PolicyTracker;
import copse.allocator.reconcile.Reconciler;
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
public final class Diagnostics {
  private final Reconciler reconciler;
  private final Netlink socket;
  private final Meters meters;
  private final Prober prober;
  private final Firewall firewall;

  public Diagnostics(Reconciler reconciler, Netlink route, NftTables tables) {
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
  public boolean note(int type, Fields message) {
    boolean isChanged = firewall.isChangedBy(type, message);
    if (isChanged) {
      prober.forgetAll();
    }
    return isChanged;
  }

  public Prober prober() {
    return prober;
  }

  public List<String> hazards(GroupId group, boolean withLastProbes) throws KernelException {
    List<String> hazards = new ArrayList<>();
    GroupAtRouter found = find(group).orElse(null);
    if (found != null) {
      int classId = found.installed().classId();
      PolicyTracker policies = reconciler.policies();
      Diversions diversions =
          new Diversions(
              socket,
              policies.current(),
              policies.exemptions(),
              found,
              meters.withheldMarks(classId));
      reconciler
          .firewall()
          .explain(found.installed().multicastLinks().barred())
          .ifPresent(hazards::add);
      hazards.addAll(
          new Hazards(socket, found, diversions, meters.forgedInputs(classId))
              .find(reconciler.hops()::isLive));
    }
    if (withLastProbes && hazards.isEmpty()) {
      reconciler.installed(group).flatMap(prober::lastFault).ifPresent(hazards::add);
    }
    return hazards;
  }

  public boolean areProbesDue(GroupId group) throws KernelException {
    Optional<InstalledGroup> installed = reconciler.installed(group);
    // A fault may have been cured in ways that the kernel does not tell of.
    return installed.flatMap(prober::lastFault).isPresent()
        || (installed.filter(prober::couldLearnMore).isPresent() && firewall.exists());
  }

  public ProbeAnswer probe(GroupId group, ProbeStep step) {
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
        .installed(group)
        .map(installed -> new GroupAtRouter(installed, devices, reconciler.routes().extract()));
  }
}
