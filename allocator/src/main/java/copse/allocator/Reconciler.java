package copse.allocator;

import copse.allocator.classify.Classifier;
import copse.allocator.classify.Inheritance;
import copse.allocator.classify.Meters;
import copse.allocator.classify.SteeringLimits;
import copse.allocator.layout.DriftLog;
import copse.allocator.layout.Footprint;
import copse.allocator.layout.KernelNames;
import copse.allocator.layout.KernelSettings;
import copse.allocator.layout.RoutingNumbers;
import copse.allocator.layout.Wiring;
import copse.allocator.nftables.Firewall;
import copse.allocator.nftables.NftTables;
import copse.allocator.nftables.Span;
import copse.allocator.policy.ForwardPolicy;
import copse.allocator.queue.Allotment;
import copse.allocator.queue.ClassCounters;
import copse.allocator.queue.Shaper;
import copse.allocator.rtnetlink.NeighbourCache;
import copse.allocator.rtnetlink.NetDevice;
import copse.allocator.rtnetlink.PolicyRouting;
import copse.allocator.site.Listening;
import copse.allocator.site.SiteRoutes;
import copse.core.api.Reservation;
import copse.core.value.Bandwidth;
import copse.core.value.GroupId;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Orders the work of the shapers, the hops and the classifier so that no packet is sent to a class
 * or a table that is not there. One thread uses it.
 */
final class Reconciler {
  private static final Logger LOG = LoggerFactory.getLogger(Reconciler.class);

  private final Netlink socket;
  private final Ports ports;
  private final Policies policies;
  private final ForwardPolicy firewall;
  private final NftTables tables;
  private final Map<String, Shaper> shapers;
  private final Hops hops;
  private final Classifier classifier;
  private final SiteRoutes routes;
  private final Wirings wirings;
  private final Listening listening;
  private final Accounts accounts;
  private final Footprints groups;

  Reconciler(
      Netlink socket,
      Netlink xfrm,
      NftTables tables,
      int agentPort,
      RoutingNumbers numbers,
      DriftLog repairs) {

    this.socket = socket;
    this.tables = tables;
    ports = new Ports(socket, repairs);
    shapers = ports.shapers();
    hops =
        new Hops(
            new PolicyRouting(socket, KernelNames.ROUTE_PROTOCOL),
            numbers,
            name -> Optional.ofNullable(shapers.get(name)).flatMap(Shaper::device),
            repairs);
    classifier = new Classifier(tables, agentPort, numbers, repairs);
    routes = new SiteRoutes(socket, () -> ports.byIndex().keySet());
    policies = new Policies(socket, xfrm, numbers, hops, classifier, routes);
    firewall = new ForwardPolicy(new Firewall(tables.socket(), KernelNames.TABLES));
    wirings = new Wirings(new NeighbourCache(socket), hops, shapers, firewall);
    groups = new Footprints(hops, wirings, routes);
    listening = new Listening(socket);
    accounts = new Accounts(shapers.values(), new Meters(tables));
  }

  /** Adopts what the kernel holds of these groups, adds what it lacks, and removes the rest. */
  void start(KernelSettings settings, Map<GroupId, Reservation> restored) throws IOException {
    ports.configure(settings.ports());
    firewall.grant(settings.pastFirewall());
    policies.read();
    Inheritance inheritance = Inheritance.read(tables);
    groups.reserve(inheritance.classIds().values());
    hops.adopt(inheritance.slots(), ports.byIndex());
    listening.adopt(inheritance.listening());
    restored.values().forEach(routes::watch);
    if (routes.isStale()) {
      routes.read(() -> {});
    }
    restored.forEach((group, reservation) -> restore(group, reservation, inheritance));
    for (Shaper shaper : shapers.values()) {
      shaper.reconcile();
      refuseIf(shaper.trouble().filter(why -> shaper.device().isPresent()));
    }
    // The earlier agent's rules may look for other marks, which packets get until the switch.
    Map<Prefix, List<Span>> remnants = groups.remnants();
    hops.add();
    classifier.start(
        shapers.keySet(),
        groups.all(),
        remnants,
        inheritance,
        policies.exemptions(),
        NetDevice.sharingALan(socket));
    for (int classId : groups.freeUnused()) {
      accounts.forget(classId);
    }
    hops.write();
    followMulticast();
    shapers.values().forEach(Shaper::endAdoption);
    ports.releaseOthers();
  }

  /** Changes nothing if an interface cannot be used. */
  void configure(KernelSettings settings) throws IOException {
    for (Shaper shaper : ports.configure(settings.ports())) {
      shaper.reconcile();
      shaper.endAdoption();
    }
    firewall.grant(settings.pastFirewall());
    classifier.ports(shapers.keySet());
    routes.doubt();
    followRoutes(true);
    hops.write();
    programAll();
    rewire();
    ports.releaseOthers();
  }

  private void restore(GroupId group, Reservation reservation, Inheritance inheritance) {
    Optional<String> excess =
        SteeringLimits.excess(reservation)
            .or(
                () ->
                    Optional.ofNullable(classifier.excess(Map.of(group, reservation)).get(group)));
    if (excess.isPresent()) {
      LOG.warn("Group {} is not restored: {}", group.name(), excess.get());
      routes.unwatch(reservation);
      return;
    }
    Optional<Integer> inherited =
        Optional.ofNullable(inheritance.classIds().get(Footprint.label(group)));
    Footprint footprint = groups.place(group, reservation, inherited);
    shapers.forEach(
        (port, shaper) -> shaper.set(footprint.classId(), Allotment.of(footprint, port)));
  }

  /**
   * One group's part in a {@link #program}.
   *
   * @param isAlike whether it is about the same packets as before
   */
  private record Step(
      GroupId group,
      Optional<Footprint> before,
      Optional<Footprint> after,
      boolean isAlike,
      List<String> problems) {
    int classId() {
      return after.or(() -> before).orElseThrow().classId();
    }

    boolean hasMulticast() {
      return after.or(() -> before).filter(own -> !own.wiring().equals(Wiring.NONE)).isPresent();
    }
  }

  /**
   * Gives each group its reservation, or nothing, and returns each one's problems. The groups go
   * through every stage together, and so share the kernel's transactions.
   */
  Map<GroupId, List<String>> program(Map<GroupId, Optional<Reservation>> orders) {
    Map<GroupId, List<String>> problems = new HashMap<>();
    orders.keySet().forEach(group -> problems.put(group, new ArrayList<>()));
    List<Step> steps = admit(orders, problems);
    hops.write();
    Map<Integer, Optional<Footprint>> classes = new LinkedHashMap<>();
    for (Step step : steps) {
      step.after.ifPresent(after -> provide(after, step.problems));
      wirings.refusal(step.group, step.before, step.after).ifPresent(step.problems::add);
      classes.put(step.classId(), step.after);
    }
    if (steps.stream().anyMatch(step -> step.after.isPresent() && step.hasMulticast())) {
      followMulticast();
    }
    narrow(
        steps.stream().filter(step -> !step.isAlike).flatMap(step -> step.after.stream()).toList());
    classifier.set(classes);
    for (Step step : steps) {
      classifier.problem(step.classId()).ifPresent(step.problems::add);
      step.before.ifPresent(before -> release(before, step));
    }
    hops.write();
    if (steps.stream().anyMatch(step -> step.after.isEmpty() && step.hasMulticast())) {
      followMulticast();
    }
    return problems;
  }

  /** Gives the groups their footprints, but for those that are past a limit. */
  private List<Step> admit(
      Map<GroupId, Optional<Reservation>> orders, Map<GroupId, List<String>> problems) {
    Map<GroupId, String> excess = new HashMap<>();
    Map<GroupId, Reservation> novel = new LinkedHashMap<>();
    orders.forEach(
        (group, order) -> {
          Optional<Reservation> before = groups.of(group).map(Footprint::reservation);
          order.flatMap(SteeringLimits::excess).ifPresent(why -> excess.put(group, why));
          order
              .filter(next -> before.filter(next::hasTrafficOf).isEmpty())
              .filter(next -> !excess.containsKey(group))
              .ifPresent(next -> novel.put(group, next));
        });
    excess.putAll(classifier.excess(novel));
    novel.values().forEach(routes::watch);
    if (!novel.isEmpty()) {
      // Multicast cannot be delivered until the way to the site is known.
      followRoutes(
          novel.values().stream().anyMatch(next -> !next.selector().multicast().isEmpty()));
      policies.exempt();
    }
    List<Step> steps = new ArrayList<>();
    orders.forEach(
        (group, order) -> {
          List<String> own = Objects.requireNonNull(problems.get(group));
          Optional<Footprint> before = footprint(group);
          if (order.filter(next -> !hops.hasRoomFor(Footprint.neighbours(next))).isPresent()) {
            excess.putIfAbsent(
                group,
                "a router's groups can use at most " + KernelNames.LAST_SLOT + " neighbours");
          }
          if (excess.containsKey(group)) {
            own.add(excess.get(group));
            Optional.ofNullable(novel.get(group)).ifPresent(routes::unwatch);
          } else if (order.isPresent()) {
            Optional<Footprint> after =
                Optional.of(groups.place(group, order.get(), before.map(Footprint::classId)));
            steps.add(new Step(group, before, after, !novel.containsKey(group), own));
          } else if (before.isPresent()) {
            groups.remove(group);
            steps.add(new Step(group, before, Optional.empty(), false, own));
          }
        });
    return steps;
  }

  /** Makes the classes that a group's packets will be sent to, and checks their next hops. */
  private void provide(Footprint group, List<String> problems) {
    for (NodeId neighbour : group.slots().keySet()) {
      group
          .familiesTo(neighbour)
          .forEach(family -> hops.problem(neighbour, family).ifPresent(problems::add));
    }
    problems.addAll(wirings.problems(group));
    shapers.forEach(
        (port, shaper) -> {
          Allotment allotment = Allotment.of(group, port);
          if (!allotment.equals(Allotment.NONE)) {
            shaper.set(group.classId(), allotment).ifPresent(problems::add);
          }
        });
  }

  /** Gives up what the group's packets are no longer sent to. */
  private void release(Footprint before, Step step) {
    shapers.forEach(
        (port, shaper) -> {
          if (step.after.filter(after -> !after.rateOn(port).equals(Bandwidth.ZERO)).isEmpty()) {
            shaper.set(before.classId(), Allotment.NONE).ifPresent(step.problems::add);
          }
        });
    groups.release(before);
    if (!step.isAlike) {
      routes.unwatch(before.reservation());
    }
    if (step.after.isEmpty()) {
      try {
        accounts.close(before);
      } catch (KernelException failure) {
        step.problems.add("cannot remove the group's counters: " + failure.getMessage());
      }
    }
  }

  void neighbours(Map<NodeId, Gateways> neighbours) {
    if (hops.list(neighbours)) {
      programAll();
    }
    rewire();
  }

  private void programAll() {
    Map<GroupId, Optional<Reservation>> all = new HashMap<>();
    groups.all().forEach(own -> all.put(own.group(), Optional.of(own.reservation())));
    program(all)
        .forEach(
            (group, problems) ->
                problems.forEach(problem -> LOG.warn("Group {}: {}", group.name(), problem)));
  }

  /** Reads the routes to the sites if they may have changed, and it is time or it is urgent. */
  void followRoutes(boolean urgent) {
    if (routes.isStale() && (urgent || System.nanoTime() - routes.restedNanos() >= 0)) {
      try {
        routes.read(
            () -> {
              policies.exempt();
              narrow();
              rewire();
            });
      } catch (KernelException failure) {
        LOG.warn("Cannot read the routes to members' sites: {}", failure.getMessage());
      }
    }
  }

  /** Follows the neighbours' and the sites' interfaces and addresses, for multicast. */
  void rewire() {
    for (Footprint rewired : groups.rewire()) {
      classifier.set(Map.of(rewired.classId(), Optional.of(rewired)));
      classifier
          .problem(rewired.classId())
          .ifPresent(problem -> LOG.warn("Group {}: {}", rewired.group().name(), problem));
    }
    followMulticast();
  }

  List<String> inspect(GroupId group) throws KernelException {
    Footprint footprint = groups.of(group).orElse(null);
    if (footprint == null) {
      return List.of();
    }
    List<String> differences = new ArrayList<>();
    for (Shaper shaper : shapers.values()) {
      shaper.inspect(footprint.classId()).ifPresent(differences::add);
    }
    for (NodeId neighbour : new TreeSet<>(footprint.slots().keySet())) {
      differences.addAll(hops.inspect(neighbour, footprint.familiesTo(neighbour)));
    }
    differences.addAll(wirings.problems(footprint));
    differences.addAll(classifier.inspect(footprint.classId()));
    return differences;
  }

  Map<GroupId, ClassCounters> traffic() throws KernelException {
    return accounts.traffic(groups.all());
  }

  Map<GroupId, MemberCounters> metered() throws KernelException {
    return accounts.members(groups.all());
  }

  Optional<Footprint> footprint(GroupId group) {
    return groups.of(group);
  }

  Policies policies() {
    return policies;
  }

  ForwardPolicy firewall() {
    return firewall;
  }

  /** After an interface has come or gone. */
  void followLans() throws KernelException {
    classifier.lans(NetDevice.sharingALan(socket));
  }

  SiteRoutes routes() {
    return routes;
  }

  Map<String, Shaper> shapers() {
    return shapers;
  }

  Hops hops() {
    return hops;
  }

  Classifier classifier() {
    return classifier;
  }

  /** Gives the router what multicast needs of it, for as long as a group has any. */
  private void followMulticast() {
    Set<Integer> sites = new HashSet<>();
    groups.all().forEach(group -> group.wiring().sites().values().forEach(sites::addAll));
    shapers.values().forEach(shaper -> shaper.discard(!sites.isEmpty()));
    try {
      classifier.listening(listening.on(sites));
    } catch (KernelException failure) {
      LOG.warn("Cannot have a site's interface take in all multicast: {}", failure.getMessage());
    }
  }

  /** Only a group with a part of a site cut out costs a look at all the others. */
  private void narrow(List<Footprint> novel) {
    if (groups.haveRemnants(novel)) {
      narrow();
    }
  }

  private void narrow() {
    classifier.narrow(groups.remnants());
    hops.write();
  }

  private static void refuseIf(Optional<String> problem) throws IOException {
    if (problem.isPresent()) {
      throw new IOException(problem.get());
    }
  }
}
