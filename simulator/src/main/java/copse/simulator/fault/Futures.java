package copse.simulator.fault;

import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.group.Plan;
import copse.core.group.StoredGroup;
import copse.core.network.Adjacency;
import copse.core.value.GroupId;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Phase;
import copse.core.value.Slot;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Holds each router to its calendar, by what it stores: no port is promised twice at any moment to
 * come, and no slot begins or ends before its time.
 */
final class Futures {
  /** The lead of a start, and the ordinary error of clocks. */
  private static final Duration EARLIEST_START = Duration.ofMillis(5300);

  private static final Duration EARLIEST_END = Duration.ofMillis(2300);

  /** Of each series. They cover all the times that the runs book. */
  private static final int SLOTS = 40;

  private final Cluster cluster;
  private final Map<GroupId, Instant> firstSeen = new HashMap<>();
  private final Map<NodeId, List<Object>> checked = new HashMap<>();

  /** What one epoch has on a link. */
  private record Share(GroupId group, Adjacency link, long rate, List<Slot> slots) {
    long at(Instant moment) {
      return slots.stream()
              .anyMatch(slot -> !slot.start().isAfter(moment) && slot.end().isAfter(moment))
          ? rate
          : 0;
    }
  }

  Futures(Cluster cluster) {
    this.cluster = cluster;
  }

  void check(Machine machine) {
    List<Object> state = new ArrayList<>(machine.stored.values());
    state.add(machine.told());
    if (state.equals(checked.put(machine.id(), state))) {
      return;
    }
    machine.stored.keySet().forEach(group -> firstSeen.putIfAbsent(group, cluster.now()));
    if (machine.stored.values().stream()
        .flatMap(Futures::versions)
        .anyMatch(version -> version.spec().schedule().isPresent())) {
      machine.stored.values().stream().flatMap(Futures::versions).forEach(this::checkNotEarly);
      machine.told().stream()
          .collect(Collectors.groupingBy(Adjacency::port))
          .values()
          .forEach(port -> checkPort(machine, port));
    }
  }

  private static Stream<GroupVersion> versions(StoredGroup group) {
    return Stream.concat(group.version().stream(), group.prepared().map(Plan::version).stream());
  }

  private void checkNotEarly(GroupVersion version) {
    Phase phase = version.epoch().phase();
    Violation.unless(
        phase.isWaiting()
            || version.slot().stream()
                .noneMatch(slot -> slot.start().isAfter(cluster.now().plus(EARLIEST_START))),
        () -> "started early: " + version);
    Violation.unless(
        phase.slot() == 0
            || version
                .spec()
                .schedule()
                .flatMap(times -> times.slot(phase.slot() - 1))
                .orElseThrow()
                .end()
                .isBefore(cluster.now().plus(EARLIEST_END)),
        () -> "slot ended early: " + version);
  }

  private void checkPort(Machine machine, List<Adjacency> port) {
    List<Share> shares = new ArrayList<>();
    for (StoredGroup group : machine.stored.values()) {
      for (Adjacency link : port) {
        Link both = Link.between(machine.id(), link.neighbour());
        Stream.concat(
                group.plan().filter(any -> !group.failed().contains(both)).stream(),
                group.prepared().stream())
            .filter(plan -> plan.links().contains(both))
            .forEach(
                plan ->
                    shares.add(
                        new Share(
                            group.id(),
                            link,
                            plan.rates(machine.id(), link.neighbour()).out().bitsPerSecond(),
                            slots(plan.version()))));
      }
    }
    long capacity = port.get(0).capacity().bitsPerSecond();
    if (shares.stream().mapToLong(Share::rate).sum() <= capacity) {
      return;
    }
    for (Instant moment :
        shares.stream()
            .flatMap(share -> share.slots.stream())
            .map(Slot::start)
            .distinct()
            .toList()) {
      Map<List<Object>, Long> once = new HashMap<>();
      shares.forEach(
          share -> once.merge(List.of(share.group, share.link), share.at(moment), Math::max));
      Violation.unless(
          once.values().stream().mapToLong(Long::longValue).sum() <= capacity,
          () -> "promised twice: " + machine.id() + " at " + moment + ", " + once);
    }
  }

  private List<Slot> slots(GroupVersion version) {
    Phase phase = version.epoch().phase();
    if (phase.isBorrowing()) {
      return List.of();
    }
    Instant born =
        Collections.min(
            List.of(version.id().created(), firstSeen.getOrDefault(version.id(), Slot.NEVER)));
    return version
        .spec()
        .schedule()
        .map(
            times ->
                LongStream.range(phase.slot(), phase.slot() + SLOTS)
                    .mapToObj(times::slot)
                    .flatMap(Optional::stream)
                    .toList())
        .orElseGet(
            () ->
                List.of(
                    new Slot(
                        Slot.EVER, version.spec().lifetime().map(born::plus).orElse(Slot.NEVER))));
  }

  /** Holds at rest: a booking runs just in its slots, and none is about to begin or end. */
  void checkAtRest(GroupView view) {
    view.slot()
        .ifPresent(
            slot -> {
              Instant soon = cluster.now().plus(Bookings.QUIET);
              boolean hasBegun = slot.start().isBefore(soon);
              Violation.unless(
                  slot.end().isAfter(soon)
                      && hasBegun == slot.start().isBefore(cluster.now())
                      && hasBegun != (view.state() == GroupView.State.BOOKED),
                  () -> "off its schedule: " + view);
            });
  }
}
