package copse.allocator.diagnosis;

import copse.allocator.classify.Meters;
import copse.allocator.layout.InstalledGroup;
import copse.allocator.layout.RoutingNumbers;
import copse.allocator.multicast.OtherRoutes;
import copse.allocator.nftables.NftTables;
import copse.allocator.probe.ProbeHost;
import copse.allocator.probe.Prober;
import copse.allocator.probe.Surveyor;
import copse.allocator.reconcile.PolicyTracker;
import copse.allocator.reconcile.Reconciler;
import copse.allocator.rtnetlink.NetDevice;
import copse.core.probe.ProbeAnswer;
import copse.core.probe.ProbeStep;
import copse.core.value.Counts;
import copse.core.value.GroupId;
import copse.core.value.Hazard;
import copse.core.value.Invariant;
import copse.core.value.Member;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * Looks into what becomes of a group's packets on this router. It changes nothing of the group's.
 */
public final class Diagnostics {
  private static final String ALTERED =
      "other software changes the group's packets, as source NAT does, so that later routers do not know them; exempt the members' sites from it, or add the new address to the member's prefixes";

  private static final String OVERSIZE =
      "it drops IPv4 multicast that exceeds the MTU of a link or a site and was not fragmented; send smaller datagrams, or raise the MTU";

  private final Reconciler reconciler;
  private final Netlink socket;
  private final Prober prober;

  public Diagnostics(
      Reconciler reconciler, Netlink route, NftTables tables, RoutingNumbers numbers) {
    this.reconciler = reconciler;
    this.socket = route;
    this.prober = new Prober(tables.socket(), numbers, reconciler.hops());
  }

  public Prober prober() {
    return prober;
  }

  public List<Hazard> hazards(GroupId group) throws KernelException {
    reconciler.followRoutes(false);
    InstalledGroup installed = reconciler.installed(group).orElse(null);
    if (installed == null) {
      return List.of();
    }
    GroupAtRouter found = new GroupAtRouter(installed, devices(), reconciler.routes().extract());
    PolicyTracker policies = reconciler.policies();
    Meters meters = reconciler.counters().meters();
    Diversions diversions =
        new Diversions(
            socket,
            policies.current(),
            policies.exemptions(),
            found,
            meters.withheldMarks(installed));
    List<Hazard> hazards = new ArrayList<>();
    Stream.of(
            reconciler.firewall().explain(installed.multicastLinks().barred()),
            OtherRoutes.explain(installed.multicastLinks().routed()),
            offloaded(installed),
            Optional.of(OVERSIZE).filter(why -> reconciler.counters().dropsOversize(group)),
            Optional.of(ALTERED).filter(why -> reconciler.counters().isAltered(group)))
        .flatMap(Optional::stream)
        .forEach(problem -> hazards.add(new Hazard(problem, true)));
    hazards.addAll(
        new Hazards(socket, found, diversions, meters.forgedInputs(installed))
            .find(reconciler.hops()::isLive));
    return hazards;
  }

  /** It leaves out the groups whose packets may pass uncounted. */
  public Map<GroupId, Counts> count(Set<GroupId> groups) throws KernelException {
    List<InstalledGroup> counted = new ArrayList<>();
    for (InstalledGroup group :
        groups.stream().flatMap(id -> reconciler.installed(id).stream()).toList()) {
      if (offloaded(group).isEmpty()
          && reconciler.classifier().problem(group.classId()).isEmpty()) {
        counted.add(group);
      }
    }
    return reconciler.counters().counts(counted);
  }

  public ProbeAnswer probe(GroupId group, ProbeStep step) {
    ProbeHost host = new ProbeHost(socket, devices(), reconciler.hops(), reconciler.firewall());
    try {
      if (step instanceof ProbeStep.Survey survey) {
        return new Surveyor(host, reconciler.routes(), reconciler.policies().otherRules())
            .take(survey);
      } else if (step instanceof ProbeStep.Watch watch) {
        return prober.watch(watch, host);
      } else if (step instanceof ProbeStep.Send send) {
        return prober.isVerifying(send.run())
            ? reconciler.counters().excusing(() -> prober.send(send, host))
            : prober.send(send, host);
      } else if (step instanceof ProbeStep.Read read) {
        return prober.read(read, host, reconciler.installed(group));
      } else if (step instanceof ProbeStep.End end) {
        return prober.end(end);
      }
      throw Invariant.unhandled(step);
    } catch (KernelException failure) {
      return new ProbeAnswer.Unable("cannot watch for them: " + failure.getMessage());
    }
  }

  /** A flowtable takes packets as they come in, from a neighbour or from the site. */
  private Optional<String> offloaded(InstalledGroup group) throws KernelException {
    Map<String, String> flowtables = reconciler.policies().otherRules().offloaded();
    if (flowtables.isEmpty()) {
      return Optional.empty();
    }
    GroupAtRouter found = new GroupAtRouter(group, devices(), reconciler.routes().extract());
    Set<String> inputs = new TreeSet<>(group.ports().values());
    for (Member member : group.reservation().members()) {
      if (member.node().equals(group.reservation().self())) {
        for (int device : found.routes().devices(member.prefixes(), found.backbone())) {
          inputs.add(Diversions.nameOf(socket, device));
        }
      }
    }
    inputs.retainAll(flowtables.keySet());
    return inputs.stream()
        .findFirst()
        .map(
            first ->
                "the %s offloads what comes in on %s, so the group's connections leave their class; take %s out of its devices"
                    .formatted(flowtables.get(first), first, String.join(" and ", inputs)));
  }

  private Map<String, NetDevice> devices() {
    Map<String, NetDevice> devices = new HashMap<>();
    reconciler
        .shapers()
        .forEach((name, shaper) -> shaper.device().ifPresent(device -> devices.put(name, device)));
    return devices;
  }
}
