package copse.core.registry;

import copse.core.api.Reservation;
import copse.core.failover.Detours;
import copse.core.failover.Failover;
import copse.core.failover.Trees;
import copse.core.group.Epoch;
import copse.core.group.Plan;
import copse.core.structure.Cargo;
import copse.core.structure.Crossings;
import copse.core.structure.Outage;
import copse.core.structure.Paths;
import copse.core.structure.Standby;
import copse.core.structure.Structure;
import copse.core.structure.Subgraph;
import copse.core.value.Booking;
import copse.core.value.Duplex;
import copse.core.value.GroupSpec;
import copse.core.value.Invariant;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Protection;
import copse.core.value.Selector;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * One router's part in a plan.
 *
 * @param neighbours those it reserves bandwidth toward
 * @param children its neighbours further from the epoch's author on the tree that waves follow
 * @param nextHops for each other member, where its unicast goes
 * @param standbyHops where that goes if the next hop's link is dead, or if it comes back from there
 * @param trees where its multicast comes from and goes
 * @param twin the same for a second stream
 * @param standbyTrees the same after each outage that a protected multicast group is prepared for
 * @param senders for each neighbour, the members whose traffic goes to it, if members have rates
 * @param failed the links that a protected group, or one with a twin, is doing without
 */
public record Part(
    NodeId self,
    Plan plan,
    SortedSet<NodeId> neighbours,
    List<NodeId> children,
    Map<NodeId, NodeId> nextHops,
    Map<NodeId, NodeId> standbyHops,
    Trees trees,
    Trees twin,
    Map<Outage, Trees> standbyTrees,
    Map<NodeId, Set<NodeId>> senders,
    Set<Link> failed) {
  /** Empty if the structure does not pass through the router. */
  public static Optional<Part> of(Plan plan, NodeId self) {
    Paths paths = plan.structure().reserved().paths();
    SortedSet<NodeId> neighbours = paths.neighbours(self);
    Map<NodeId, Paths.Reach> tree = paths.from(plan.epoch().author());
    if (neighbours.isEmpty() || !tree.containsKey(self)) {
      return Optional.empty();
    }
    List<NodeId> children =
        neighbours.stream()
            .filter(next -> Objects.requireNonNull(tree.get(next)).last().equals(self))
            .toList();
    Part part =
        new Part(
                self,
                plan,
                neighbours,
                children,
                Map.of(),
                Map.of(),
                Trees.NONE,
                plan.structure()
                    .twin()
                    .map(twin -> Trees.of(twin, plan.structure().members(), self))
                    .orElse(Trees.NONE),
                Map.of(),
                Map.of(),
                Set.of())
            .steeredOver(plan.structure().working());
    if (part.isProtected()) {
      Detours detours = new Detours(plan.structure());
      return Optional.of(part.with(detours.nextHops(self), detours.standbyHops(self)));
    }
    return Optional.of(part);
  }

  /** The same without these links too, and on standby links if those make up for them. */
  Part failing(Set<Link> links) {
    Set<Link> all = new TreeSet<>(links);
    all.retainAll(plan.structure().reserved().links().keySet());
    all.addAll(failed);
    if (all.equals(failed)) {
      return this;
    }
    SortedSet<NodeId> rest = new TreeSet<>(neighbours);
    rest.removeIf(neighbour -> all.contains(Link.between(self, neighbour)));
    Part next =
        new Part(
            self, plan, rest, children, nextHops, standbyHops, trees, twin, Map.of(), senders, all);
    Optional<Subgraph> carrying =
        Failover.of(plan.structure(), all::contains).filter(any -> isProtected());
    if (carrying.isEmpty()) {
      return next;
    }
    Part turned = next.steeredOver(carrying.get());
    if (all.size() == 1) {
      return turned.detouring(nextHops, standbyHops);
    }
    Detours detours = new Detours(plan.structure());
    if (detours.deliverWithout(all::contains)) {
      return turned.detouring(detours.nextHops(self), detours.standbyHops(self));
    }
    return linksOfDeadRouter(all, detours).map(this::failing).map(next::steeringAs).orElse(turned);
  }

  /**
   * The news of a dead router's links comes one by one. A way round only some of them could lead
   * through that router, so it is taken for dead if the detours get round that. A risk may have
   * taken them instead, so the guess only steers, and goes if further news does not fit it. Nor is
   * it made in place of a risk, unless the links are sized for a dead router too.
   */
  private Optional<Set<Link>> linksOfDeadRouter(Set<Link> known, Detours detours) {
    if (plan.version().spec().goal().protection() != Protection.ROUTERS
        && Outage.ofRisks(plan.structure().risks(), plan.structure().working()).stream()
            .anyMatch(risk -> known.stream().allMatch(risk::takes))) {
      return Optional.empty();
    }
    return Outage.behind(known).stream()
        .filter(outage -> outage.router().isPresent() && known.stream().allMatch(outage::takes))
        .filter(outage -> detours.deliverWithout(outage::takes))
        .findFirst()
        .map(outage -> plan.links().stream().filter(outage::takes).collect(Collectors.toSet()));
  }

  /**
   * Leaves unicast to the kernels' detours. Beside a failed link it takes one for good, in case the
   * link comes back.
   */
  private Part detouring(Map<NodeId, NodeId> usual, Map<NodeId, NodeId> standby) {
    Map<NodeId, NodeId> second = new TreeMap<>(standby);
    second.values().retainAll(neighbours);
    Map<NodeId, NodeId> first = new TreeMap<>(usual);
    first.replaceAll((member, hop) -> uses(hop) ? hop : second.getOrDefault(member, hop));
    first.values().retainAll(neighbours);
    return with(first, second);
  }

  private Part steeringAs(Part other) {
    return new Part(
        self,
        plan,
        neighbours,
        children,
        other.nextHops,
        other.standbyHops,
        other.trees,
        twin,
        other.standbyTrees,
        other.senders,
        failed);
  }

  private Part with(Map<NodeId, NodeId> first, Map<NodeId, NodeId> second) {
    return new Part(
        self,
        plan,
        neighbours,
        children,
        first,
        second,
        trees,
        twin,
        standbyTrees,
        senders,
        failed);
  }

  /** The links that carry the group's traffic. */
  public Subgraph carrying() {
    return Failover.of(plan.structure(), failed::contains).orElse(plan.structure().working());
  }

  /**
   * Whether the links that are left join this router and all members. With a twin, each member must
   * still be on one of the trees.
   */
  boolean isWhole() {
    Structure structure = plan.structure();
    Set<NodeId> unserved = new HashSet<>();
    structure
        .twin()
        .ifPresent(
            second -> {
              unserved.addAll(structure.members());
              for (Subgraph tree : List.of(structure.working(), second.tree())) {
                unserved.removeAll(
                    tree.only(link -> !failed.contains(link))
                        .paths()
                        .from(second.source())
                        .keySet());
              }
            });
    return unserved.isEmpty()
        && remaining().paths().from(self).keySet().containsAll(structure.members());
  }

  /** Whether it can do without a link: by standby links, or because a twin takes another way. */
  boolean outlivesLinks() {
    return isProtected() || plan.structure().twin().isPresent();
  }

  /** A twin's first tree, which alone takes unicast, has no way round a failed link. */
  boolean carriesUnicast() {
    return isProtected()
        || Collections.disjoint(failed, plan.structure().working().links().keySet());
  }

  /** The working and the standby links that have not failed. */
  public Subgraph remaining() {
    return plan.structure().reserved().only(link -> !failed.contains(link));
  }

  private Part steeredOver(Subgraph carrying) {
    GroupSpec spec = plan.version().spec();
    boolean multicast = !spec.selector().multicast().isEmpty();
    Trees over = Trees.of(carrying, plan.structure().members(), multicast, self);
    Map<NodeId, NodeId> hops = over.upstreams();
    Invariant.holds(
        neighbours.containsAll(hops.values()), "packets are steered only onto reserved links");
    Map<Outage, Trees> standby =
        multicast && isProtected()
            ? Failover.standbyTrees(plan.structure(), spec.goal().protection(), failed, self)
            : Map.of();
    return new Part(
        self,
        plan,
        neighbours,
        children,
        hops,
        Map.of(),
        over,
        twin,
        standby,
        withTwin(sendersOver(carrying, hops)),
        failed);
  }

  private Map<NodeId, Set<NodeId>> withTwin(Map<NodeId, Set<NodeId>> first) {
    if (twin.branches().isEmpty()) {
      return first;
    }
    Map<NodeId, Set<NodeId>> both = new TreeMap<>();
    first.forEach((next, members) -> both.put(next, new TreeSet<>(members)));
    twin.branches()
        .forEach(
            (source, branches) ->
                branches
                    .keySet()
                    .forEach(
                        next -> both.computeIfAbsent(next, none -> new TreeSet<>()).add(source)));
    return both;
  }

  private Map<NodeId, Set<NodeId>> sendersOver(Subgraph carrying, Map<NodeId, NodeId> hops) {
    GroupSpec spec = plan.version().spec();
    if (spec.memberRates().isEmpty()) {
      return Map.of();
    }
    if (!carrying.paths().isTree()) {
      return Crossings.of(plan.structure().with(carrying, Standby.NONE), Cargo.of(spec.selector()))
          .sendersFrom(self);
    }
    Map<NodeId, Set<NodeId>> toward = new TreeMap<>();
    for (NodeId next : Set.copyOf(hops.values())) {
      Set<NodeId> behind = new TreeSet<>(plan.structure().members());
      behind.removeIf(member -> next.equals(hops.get(member)));
      toward.put(next, behind);
    }
    return toward;
  }

  boolean isProtected() {
    return plan.version().spec().goal().protection() != Protection.NONE;
  }

  /** Whether the link is one of a protected structure's, and not known to have failed. */
  public boolean reliesOn(Link link) {
    Structure structure = plan.structure();
    return isProtected()
        && !failed.contains(link)
        && (structure.working().links().containsKey(link)
            || structure.standby().links().links().containsKey(link));
  }

  /** For each other member, the neighbour that its multicast comes from. */
  public Map<NodeId, NodeId> upstreams() {
    return trees.upstreams();
  }

  public Epoch epoch() {
    return plan.epoch();
  }

  public boolean uses(NodeId neighbour) {
    return neighbours.contains(neighbour);
  }

  public Booking booking() {
    SortedMap<NodeId, Duplex> rates = new TreeMap<>();
    neighbours.forEach(neighbour -> rates.put(neighbour, plan.rates(self, neighbour)));
    return plan.booking(self, rates);
  }

  /** The same part in a plan of the same structure. */
  Part of(Plan same) {
    return new Part(
        self,
        same,
        neighbours,
        children,
        nextHops,
        standbyHops,
        trees,
        twin,
        standbyTrees,
        senders,
        failed);
  }

  Part without(NodeId neighbour) {
    SortedSet<NodeId> rest = new TreeSet<>(neighbours);
    rest.remove(neighbour);
    return new Part(
        self,
        plan,
        rest,
        children,
        nextHops,
        standbyHops,
        trees,
        twin,
        standbyTrees,
        senders,
        failed);
  }

  /** With these hops, which may be fewer than its own. */
  Reservation.Steering steering(Map<NodeId, NodeId> first, Map<NodeId, NodeId> second) {
    Selector selector = plan.version().spec().selector();
    return selector.hasUnicast()
        ? new Reservation.Steering(plan.served(), first, second, selector)
        : new Reservation.Steering(plan.served(), Map.of(), Map.of(), selector);
  }
}
