package copse.allocator.probe;

import copse.allocator.layout.InstalledGroup;
import copse.allocator.layout.RoutingNumbers;
import copse.allocator.layout.Via;
import copse.allocator.nexthop.NextHops;
import copse.allocator.nftables.Key;
import copse.allocator.nftables.Value;
import copse.allocator.probe.ProbeTable.Course;
import copse.allocator.rtnetlink.Family;
import copse.allocator.rtnetlink.NetDevice;
import copse.core.probe.Probe;
import copse.core.probe.ProbeAnswer;
import copse.core.probe.ProbeStep;
import copse.core.probe.Script;
import copse.core.value.Address;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.stream.Stream;

/** Takes this router's part in runs of probes. */
public final class Prober {
  /** A run whose end is never announced is over after this. */
  private static final Duration LONGEST_RUN = Duration.ofSeconds(30);

  private static final int MOST_RUNS = 1024;

  private final ProbeTable table;
  private final NextHops hops;

  /** By the two bytes that their packets have of their number. */
  private final Map<Short, Run> runs = new HashMap<>();

  /**
   * A run that is under way.
   *
   * @param self absent at a router that no probe begins or ends at
   */
  private record Run(
      ProbeStep.Watch step,
      Optional<NodeId> self,
      long beganNanos,
      Set<Via> neighbours,
      Map<Key, Value> steering,
      Passages seen,
      BitSet volleysSent) {}

  public Prober(Netlink netfilter, RoutingNumbers numbers, NextHops hops) {
    table = new ProbeTable(netfilter, numbers);
    this.hops = hops;
  }

  /** Removes what an earlier agent left. */
  public void start() throws KernelException {
    table.delete();
  }

  public ProbeAnswer watch(ProbeStep.Watch step, ProbeHost host) throws KernelException {
    Set<Via> neighbours =
        step.script() == Script.VERIFICATION ? Set.of() : Via.of(step.nextHops().values());
    if (Stream.of(Family.values())
        .allMatch(family -> Disguise.of(step.selector(), family).isEmpty())) {
      return new ProbeAnswer.Unable("cannot make packets that the group matches");
    }
    if (runs.containsKey((short) step.run())
        || runs.size() >= MOST_RUNS
        || !hops.hasRoomFor(neighbours)) {
      return new ProbeAnswer.Unable("is busy with other probes");
    }
    if (runs.isEmpty()) {
      table.create(host.devices().values());
    }
    Map<Via, Integer> slots = hops.acquire(neighbours);
    Map<Key, Value> steering = new HashMap<>();
    for (Probe probe : step.probes()) {
      Map.of(Course.FORTH, probe.to(), Course.BACK, probe.from())
          .forEach(
              (course, member) ->
                  Optional.ofNullable(step.nextHops().get(member))
                      .map(next -> slots.get(Via.of(next)))
                      .ifPresent(
                          slot ->
                              steering.putAll(
                                  table.steering(
                                      (short) step.run(), probe.number(), course, slot))));
    }
    // The structure leads to every member but the router's own.
    Optional<NodeId> self =
        step.members().stream()
            .map(Member::node)
            .filter(member -> !step.nextHops().containsKey(member))
            .findFirst();
    runs.put(
        (short) step.run(),
        new Run(
            step,
            self,
            System.nanoTime(),
            neighbours,
            steering,
            new Passages(step, self),
            new BitSet()));
    hops.write();
    table.change(Map.of(), steering);
    return ProbeAnswer.DONE;
  }

  /** Whether a run's packets go through the group's own rules, and so its counters. */
  public boolean isVerifying(int run) {
    return find(run).filter(known -> known.step.script() == Script.VERIFICATION).isPresent();
  }

  public ProbeAnswer send(ProbeStep.Send step, ProbeHost host) {
    return find(step.run()).map(run -> send(run, step.volley(), host)).orElseGet(Prober::unknown);
  }

  public ProbeAnswer read(ProbeStep.Read step, ProbeHost host, Optional<InstalledGroup> group)
      throws KernelException {
    Run run = find(step.run()).orElse(null);
    if (run == null) {
      return unknown();
    }
    table.drain(
        (id, arrival) ->
            Optional.ofNullable(runs.get(id.run()))
                .ifPresent(
                    its ->
                        its.seen.arrivals.merge(
                            id,
                            arrival,
                            (one, other) -> one.nanos() < other.nanos() ? one : other)),
        (id, exit) ->
            Optional.ofNullable(runs.get(id.run()))
                .ifPresent(
                    its ->
                        its.seen.exits.computeIfAbsent(id, none -> new ArrayList<>()).add(exit)));
    return new ProbeAnswer.Seen(
        run.step.probes().stream().map(probe -> run.seen.of(probe, host, group)).toList());
  }

  public ProbeAnswer end(ProbeStep.End step) throws KernelException {
    Optional<Run> run = find(step.run());
    if (run.isPresent()) {
      end(run.get());
    }
    return ProbeAnswer.DONE;
  }

  public void endOverdue() throws KernelException {
    for (Run run : List.copyOf(runs.values())) {
      if (System.nanoTime() - run.beganNanos > LONGEST_RUN.toNanos()) {
        end(run);
      }
    }
  }

  private void end(Run run) throws KernelException {
    runs.remove((short) run.step.run());
    hops.release(run.neighbours);
    hops.write();
    if (runs.isEmpty()) {
      table.delete();
    } else {
      table.change(run.steering, Map.of());
    }
  }

  /**
   * Whoever asks, a router sends a volley once, and only from its own site to the group's own
   * addresses.
   */
  private static ProbeAnswer send(Run run, int volley, ProbeHost host) {
    if (run.self.isEmpty()
        || volley < 0
        || volley > Script.CLOSING
        || run.volleysSent.get(volley)) {
      return ProbeAnswer.DONE;
    }
    run.volleysSent.set(volley);
    int someLink =
        run.step.nextHops().values().stream()
            .flatMap(next -> host.linkTo(next).stream())
            .mapToInt(NetDevice::index)
            .findFirst()
            .orElse(0);
    Set<Integer> sent = new HashSet<>();
    for (Probe probe : run.step.probes()) {
      if (isBetweenSites(run.step, probe) && sent.add(probe.number())) {
        try {
          new Volley(run.step, probe, run.self.get(), someLink).send(volley);
        } catch (KernelException failure) {
          run.seen.unsent.put(probe.number(), String.valueOf(failure.getMessage()));
        }
      }
    }
    return ProbeAnswer.DONE;
  }

  private static boolean isBetweenSites(ProbeStep.Watch run, Probe probe) {
    BiPredicate<NodeId, Address> isIn =
        (router, address) ->
            run.members().stream()
                .anyMatch(
                    member ->
                        member.node().equals(router)
                            && member.prefixes().stream()
                                .anyMatch(prefix -> prefix.contains(address)));
    return isIn.test(probe.from(), probe.source())
        && (isIn.test(probe.to(), probe.destination())
            || run.selector().multicast().stream()
                .anyMatch(range -> range.contains(probe.destination())));
  }

  private Optional<Run> find(int number) {
    return Optional.ofNullable(runs.get((short) number)).filter(run -> run.step.run() == number);
  }

  private static ProbeAnswer unknown() {
    return new ProbeAnswer.Unable("has stopped watching for them");
  }
}
