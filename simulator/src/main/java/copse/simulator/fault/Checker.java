package copse.simulator.fault;

import copse.core.api.Effect;
import copse.core.api.Reservation;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.group.Plan;
import copse.core.group.StoredGroup;
import copse.core.network.Adjacency;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Link;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Protection;
import copse.core.value.Refusal;
import copse.simulator.plan.Graph;
import copse.simulator.plan.RoutingTables;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Judges a cluster by its kernels and by what its agents show, with full knowledge of the network.
 * It shares no logic with the protocol.
 */
public final class Checker {
  private final Cluster cluster;
  private final Rings rings;
  private final Futures futures;

  public Checker(Cluster cluster) {
    this.cluster = cluster;
    rings = new Rings(cluster);
    futures = new Futures(cluster);
  }

  /** Holds after every step: no port is promised more than it has, and no multicast can circle. */
  public void checkStep(Machine machine) {
    rings.check(machine);
    futures.check(machine);
    Map<String, Long> byPort = new HashMap<>();
    for (Adjacency link : machine.told()) {
      long promised = byPort.getOrDefault(link.port(), 0L);
      for (Reservation reservation : machine.promised.values()) {
        promised +=
            reservation.rates().getOrDefault(link.neighbour(), Bandwidth.ZERO).bitsPerSecond();
      }
      byPort.put(link.port(), promised);
      if (promised > link.capacity().bitsPerSecond()) {
        throw new Violation(
            "oversubscribed: "
                + machine.id()
                + " promised "
                + new Bandwidth(promised)
                + " on "
                + link);
      }
    }
  }

  /** Holds for every effect: no member goes unserved because a link is held back for flapping. */
  void checkNotDamped(Effect effect) {
    if (effect instanceof Effect.GroupChanged changed) {
      GroupView view = changed.group();
      Violation.unless(
          Stream.concat(view.trouble().stream(), view.absent().values().stream())
              .noneMatch(Refusal::isDamping),
          () -> "damped with no other way: " + view);
    }
  }

  /**
   * Holds once faults have stopped and the network is in one piece. Returns the groups that exist.
   */
  public Map<GroupId, GroupView> checkSettled() {
    Map<GroupId, GroupView> groups = new TreeMap<>();
    for (Machine machine : cluster.machines()) {
      Violation.unless(machine.unanswered() == 0, () -> "unanswered: a request to " + machine.id());
      for (GroupView view : machine.groups()) {

        GroupView first = groups.computeIfAbsent(view.version().id(), id -> view);
        Violation.unless(
            first.version().equals(view.version()),
            () -> "split: " + first.version() + " and " + view.version());
        if (view.role() == GroupView.Role.MEMBER) {
          futures.checkAtRest(view);
        }
        if (machine.kernel().containsKey(view.version().id())
            || (isWaiting(view)
                && view.plan().filter(plan -> plan.routers().contains(machine.id())).isPresent())
            || first.role() == GroupView.Role.CREATOR) {
          groups.put(view.version().id(), view);
        }
      }
    }
    for (Machine machine : cluster.machines()) {
      for (GroupId held : machine.kernel().keySet()) {
        Violation.unless(
            groups.containsKey(held),
            () -> "leaked: " + held + " in the kernel of " + machine.id());
      }
      Violation.unless(
          machine.disk.groups.values().stream().allMatch(stored -> stored.prepared().isEmpty()),
          () -> "leaked: a prepared epoch on the disk of " + machine.id());
      Violation.unless(
          machine.stored.values().stream()
              .allMatch(stored -> stored.plan().isEmpty() || groups.containsKey(stored.id())),
          () -> "leaked: a booking at " + machine.id());
    }
    groups.values().forEach(view -> checkGroup(view, groups));
    return groups;
  }

  /** Holds that a protected group's packets arrive, on links that have room for them. */
  void checkCarried(GroupView view, Plan plan) {
    Violation.unless(
        view.state() == GroupView.State.UP || !plan.absent().isEmpty(),
        () -> "no failover: " + view);
    checkPaths(plan, false, false);
    if (isChanging(view.version().id())) {
      return; // For a moment, a link may carry traffic of both epochs.
    }
    Loads loads = new Loads(cluster, view);
    for (Link link : plan.structure().reserved().links().keySet()) {
      for (NodeId end : List.of(link.a(), link.b())) {
        Violation.unless(
            !cluster.wire(link).up
                || !loads
                    .from(end, link)
                    .exceeds(rate(view.version().id(), end, link).orElse(Bandwidth.ZERO)),
            () -> "too little on standby: " + view.version().id() + " on " + link);
      }
    }
  }

  /**
   * Holds that a protected group's unicast arrives in its class, whatever the agents have done so
   * far.
   */
  void checkUnicast(Plan plan) {
    for (Member from : plan.served()) {
      for (Member to : unicastReceivers(plan)) {
        Packets.Trace trace = Packets.trace(cluster, plan.version().id(), from, to);
        Violation.unless(
            trace.guaranteed(),
            () ->
                "not turned: "
                    + plan.version().id()
                    + " from "
                    + from
                    + " to "
                    + to
                    + ", "
                    + trace);
      }
    }
  }

  private static List<Member> unicastReceivers(Plan plan) {
    return plan.version().spec().selector().hasUnicast() ? plan.served() : List.of();
  }

  private void checkGroup(GroupView view, Map<GroupId, GroupView> groups) {
    GroupVersion version = view.version();
    Goal goal = version.spec().goal();
    Predicate<Wire> usable = wire -> isUsable(wire, version, groups);
    Promises promises = new Promises(cluster, version.spec());
    boolean withinAlpha =
        !version.spec().isConstrained()
            && !goal.allowDetour()
            && keepsAlpha(version.spec(), usable);
    boolean feasible =
        withinAlpha
            || ((goal.allowDetour() || goal.givenAlpha().isEmpty()) && promises.canBeKept(usable));
    for (NodeId member : version.spec().nodes()) {
      Optional<GroupView> there =
          cluster.machine(member).groups().stream()
              .filter(other -> other.version().equals(version))
              .findFirst();
      Violation.unless(there.isPresent(), () -> "forgotten: " + version.id() + " at " + member);
      Violation.unless(
          !feasible || isServed(there.orElseThrow()),
          () -> "down though feasible: at " + member + ", " + there);
    }
    if (isWaiting(view)) {
      checkWaiting(view, feasible);
    } else {
      checkRunning(view, groups, feasible, withinAlpha);
    }
  }

  private static boolean isWaiting(GroupView view) {
    return view.version().epoch().phase().isWaiting();
  }

  private static boolean isServed(GroupView view) {
    return view.state() == GroupView.State.UP
        || (view.state() == GroupView.State.BOOKED
            && view.plan().isPresent()
            && view.absent().isEmpty());
  }

  /** Every router of its structure keeps the promise, and no kernel knows of it. */
  private void checkWaiting(GroupView view, boolean feasible) {
    GroupId id = view.version().id();
    for (Machine machine : cluster.machines()) {
      Violation.unless(
          !machine.kernel().containsKey(id),
          () -> "in the kernel before its time: " + id + " at " + machine.id());
    }
    for (Link link :
        view.plan().filter(any -> view.failed().isEmpty()).map(Plan::links).orElse(Set.of())) {
      for (NodeId end : List.of(link.a(), link.b())) {
        Violation.unless(
            Optional.ofNullable(cluster.machine(end).stored.get(id))
                .flatMap(StoredGroup::plan)
                .equals(view.plan()),
            () -> "promise missing: " + id + " at " + end);
      }
      Violation.unless(
          cluster.wire(link).up && (!feasible || isOpen(cluster.wire(link), view.version().spec())),
          () -> "not moved: " + id + " from " + link);
    }
  }

  private void checkRunning(
      GroupView view, Map<GroupId, GroupView> groups, boolean feasible, boolean withinAlpha) {
    GroupVersion version = view.version();
    Loads loads = new Loads(cluster, view);
    Promises promises = new Promises(cluster, version.spec());
    for (Wire wire : cluster.wires()) {
      for (NodeId end : List.of(wire.link.a(), wire.link.b())) {
        Bandwidth wanted = loads.from(end, wire.link);
        Optional<Bandwidth> held = rate(version.id(), end, wire.link);
        // A protected group also holds what it will need after a failure.
        boolean mayHoldMore =
            (version.spec().goal().protection() != Protection.NONE || !view.failed().isEmpty())
                && version.spec().memberRates().isPresent();
        Violation.unless(
            held.isPresent() == loads.uses(wire.link)
                && held.stream()
                    .allMatch(
                        rate ->
                            mayHoldMore
                                ? view.failed().size() > 1 || !wanted.exceeds(rate)
                                : rate.equals(wanted)),
            () ->
                "leaked or missing: "
                    + version.id()
                    + " should have "
                    + wanted
                    + " on "
                    + wire.link
                    + " at "
                    + end);
      }
      if (loads.uses(wire.link)) {
        Violation.unless(
            !version.spec().exclusive()
                || groups.keySet().stream()
                        .filter(other -> rate(other, wire.link.a(), wire.link).isPresent())
                        .count()
                    == 1,
            () -> "shared though exclusive: " + version.id());
        Violation.unless(
            !feasible || isOpen(wire, version.spec()),
            () -> "not moved: " + version.id() + " from the closed  " + wire.link);
      }
    }
    if (version.spec().selector().hasTwin() && !view.failed().isEmpty()) {
      promises.checkOneStream(view.plan().orElseThrow());
      return;
    }
    view.plan().ifPresent(plan -> checkPaths(plan, true, withinAlpha));
    view.plan()
        .filter(any -> view.state() == GroupView.State.UP && view.failed().isEmpty())
        .ifPresent(promises::checkDelays);
    view.plan()
        .filter(plan -> feasible && plan.structure().twin().isPresent())
        .ifPresent(plan -> promises.checkTwin(plan, wire -> isUsable(wire, version, groups)));
  }

  private void checkPaths(Plan plan, boolean isAtRest, boolean bounded) {
    GroupVersion version = plan.version();
    for (Member from : plan.served()) {
      Optional<Bandwidth> send =
          version
              .spec()
              .memberRates()
              .map(rates -> rates.send().rate(from.node()))
              .map(rate -> plan.structure().twin().isPresent() ? rate.plus(rate) : rate);
      Reservation held = cluster.machine(from.node()).kernel().get(version.id());
      Violation.unless(
          held != null && held.send().equals(send),
          () -> "wrong limit: " + version.id() + " at " + from);
      if (!version.spec().selector().multicast().isEmpty()) {
        new Audience(cluster).checkCopies(plan, from, isAtRest && !isChanging(version.id()));
      }
      for (Member to : unicastReceivers(plan)) {
        Packets.Trace trace = Packets.trace(cluster, version.id(), from, to);
        Violation.unless(
            trace.guaranteed(),
            () -> "unprotected: " + version.id() + " from " + from + " to " + to + ", " + trace);
        if (bounded && to.node().equals(plan.structure().median())) {
          long length = trace.links().stream().mapToLong(link -> cluster.wire(link).cost).sum();
          Violation.unless(
              length
                  <= version.spec().goal().alpha().factor()
                      * distance(cluster.tables(), from.node(), to.node()),
              () -> "out of bounds: " + version.id() + " from " + from);
        }
      }
    }
  }

  /** Copies then go to both epochs, and down every branch. */
  private boolean isChanging(GroupId group) {
    return cluster.machines().stream()
        .map(machine -> machine.kernel().get(group))
        .anyMatch(held -> held != null && held.layers().size() > 1);
  }

  /** Whether the other groups leave the link for this one. */
  private boolean isUsable(Wire wire, GroupVersion version, Map<GroupId, GroupView> groups) {
    return isOpen(wire, version.spec())
        && Stream.of(wire.link.a(), wire.link.b())
            .map(cluster::machine)
            .allMatch(end -> hasRoom(end, wire, version, groups))
        && others(version.id(), wire, groups).stream()
            .noneMatch(other -> other.exclusive() || version.spec().exclusive());
  }

  /** Whether these links can serve all members, whichever median is taken. */
  private boolean keepsAlpha(GroupSpec spec, Predicate<Wire> links) {
    RoutingTables usable = cluster.tablesOver(links);
    double alpha = spec.goal().alpha().factor();
    Function<NodeId, Double> sum =
        node ->
            spec.nodes().stream()
                .mapToDouble(other -> distance(cluster.tables(), node, other))
                .sum();
    double least = spec.nodes().stream().mapToDouble(sum::apply).min().orElseThrow();

    return spec.nodes().stream()
        .filter(node -> sum.apply(node) <= least)
        .allMatch(
            median ->
                spec.nodes().stream()
                    .allMatch(
                        member ->
                            distance(usable, member, median)
                                <= alpha * distance(cluster.tables(), member, median)));
  }

  /**
   * A shared port is sure to have room only if the group would fit on all its links at once, and a
   * link only if all that the members send would.
   */
  private boolean hasRoom(
      Machine end, Wire wire, GroupVersion version, Map<GroupId, GroupView> groups) {
    GroupSpec spec = version.spec();
    Bandwidth most =
        spec.memberRates().map(rates -> rates.send().total(spec.nodes())).orElse(spec.bandwidth());
    most = spec.selector().hasTwin() ? most.plus(most) : most;
    Bandwidth needed = Bandwidth.ZERO;
    for (Wire onPort : end.hasOnePort ? cluster.wiresAt(end.id()) : List.of(wire)) {
      needed =
          groups.keySet().stream()
              .filter(other -> !other.equals(version.id()))
              .flatMap(other -> promised(other, end.id(), onPort.link).stream())
              .reduce(needed.plus(most), Bandwidth::plus);
    }
    return !needed.exceeds(cluster.discovery.capacity(end, wire));
  }

  private boolean isOpen(Wire wire, GroupSpec spec) {
    return cluster.discovery.hasCost(wire)
        && !isDrained(wire)
        && !new Promises(cluster, spec).avoids(wire)
        && Stream.of(wire.link.a(), wire.link.b())
            .allMatch(end -> spec.includes(end) || cluster.machine(end).takesTransit());
  }

  private List<GroupSpec> others(GroupId group, Wire wire, Map<GroupId, GroupView> groups) {
    return groups.values().stream()
        .map(GroupView::version)
        .filter(
            other ->
                !other.id().equals(group)
                    && promised(other.id(), wire.link.a(), wire.link).isPresent())
        .map(GroupVersion::spec)
        .toList();
  }

  private Optional<Bandwidth> rate(GroupId group, NodeId end, Link link) {
    return Optional.ofNullable(cluster.machine(end).kernel().get(group))
        .map(held -> held.rates().get(link.opposite(end)));
  }

  /** At any time, so a group is sure to have room only beside all the bookings at once. */
  private Optional<Bandwidth> promised(GroupId group, NodeId end, Link link) {
    return rate(group, end, link)
        .or(
            () ->
                Optional.ofNullable(cluster.machine(end).stored.get(group))
                    .flatMap(StoredGroup::plan)
                    .filter(plan -> plan.epoch().phase().isWaiting() && plan.links().contains(link))
                    .map(plan -> plan.rates(end, link.opposite(end)).out()));
  }

  private boolean isDrained(Wire wire) {
    return cluster.machine(wire.link.a()).disk.drained.contains(wire.link.b())
        || cluster.machine(wire.link.b()).disk.drained.contains(wire.link.a());
  }

  private static double distance(RoutingTables tables, NodeId from, NodeId to) {
    return tables
        .distance(Graph.position(from), Graph.position(to))
        .map(distance -> (double) distance.cost())
        .orElse(Double.POSITIVE_INFINITY);
  }
}
