package copse.core.registry;

import copse.core.api.Reservation;
import copse.core.failover.Detours;
import copse.core.failover.Failover;
import copse.core.group.Epoch;
import copse.core.group.Plan;
import copse.core.structure.Crossings;
import copse.core.structure.Paths;
import copse.core.structure.Standby;
import copse.core.structure.Subgraph;
import copse.core.value.Booking;
import copse.core.value.Distance;
import copse.core.value.Duplex;
import copse.core.value.GroupSpec;
import copse.core.value.Invariant;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Protection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * One router's part in a plan.
 *
 * @param neighbours those it reserves bandwidth toward
 * @param children its neighbours further from the epoch's author on the tree that waves follow
 * @param nextHops for each other member, where its unicast goes
 * @param standbyHops where that goes if the next hop's link is dead, or if it comes back from there
 * @param upstreams for each other member, the neighbour that its multicast comes from
 * @param branches for each member of a multicast group, the neighbours that get its packets from
 *     here
 * @param senders for each neighbour, the members whose traffic goes to it, if members have rates
 * @param failed the links that a protected group is doing without
 */
public record Part(
    NodeId self,
    Plan plan,
    SortedSet<NodeId> neighbours,
    List<NodeId> children,
    Map<NodeId, NodeId> nextHops,
    Map<NodeId, NodeId> standbyHops,
    Map<NodeId, NodeId> upstreams,
    Map<NodeId, Set<NodeId>> branches,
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
                Map.of(),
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
            self, plan, rest, children, nextHops, standbyHops, upstreams, branches, senders, all);
    Optional<Subgraph> carrying = Failover.of(plan.structure(), all::contains);
    if (carrying.isEmpty()) {
      return next;
    }
    Part turned = next.steeredOver(carrying.get());
    if (all.size() == 1) {
      return turned.detouring(nextHops, standbyHops);
    }
    Detours detours = new Detours(plan.structure());
    return detours.deliverWithout(all::contains)
        ? turned.detouring(detours.nextHops(self), detours.standbyHops(self))
        : turned;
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

  private Part with(Map<NodeId, NodeId> first, Map<NodeId, NodeId> second) {
    return new Part(
        self, plan, neighbours, children, first, second, upstreams, branches, senders, failed);
  }

  /** The links that carry the group's traffic. */
  public Subgraph carrying() {
    return Failover.of(plan.structure(), failed::contains).orElse(plan.structure().working());
  }

  /** Whether the links that are left join this router and all members. */
  boolean isWhole() {
    return remaining().paths().from(self).keySet().containsAll(plan.structure().members());
  }

  /** The working and the standby links that have not failed. */
  public Subgraph remaining() {
    Map<Link, Distance> left = new HashMap<>(plan.structure().reserved().links());
    left.keySet().removeAll(failed);
    return new Subgraph(left);
  }

  private Part steeredOver(Subgraph carrying) {
    Paths paths = carrying.paths();
    Set<NodeId> members = plan.structure().members();
    Map<NodeId, NodeId> hops = new TreeMap<>();
    paths
        .from(self)
        .forEach(
            (node, reach) -> {
              if (!node.equals(self) && members.contains(node)) {
                hops.put(node, reach.first());
              }
            });
    Invariant.holds(
        neighbours.containsAll(hops.values()), "packets are steered only onto reserved links");
    boolean isTree = carrying.links().size() < paths.nodes().size();
    Map<NodeId, Set<NodeId>> copies = new TreeMap<>();
    if (!plan.version().spec().selector().multicast().isEmpty()) {
      Set<NodeId> all = paths.neighbours(self);
      // In a tree, every branch leads to a member, and all but the one to the source lead away.
      members.forEach(
          source -> copies.put(source, isTree ? all : paths.branches(source, self, members)));
    }
    return new Part(
        self,
        plan,
        neighbours,
        children,
        hops,
        Map.of(),
        hops,
        copies,
        sendersOver(carrying, hops, isTree),
        failed);
  }

  private Map<NodeId, Set<NodeId>> sendersOver(
      Subgraph carrying, Map<NodeId, NodeId> hops, boolean isTree) {
    GroupSpec spec = plan.version().spec();
    if (spec.memberRates().isEmpty()) {
      return Map.of();
    }
    if (!isTree) {
      return Crossings.of(
              plan.structure().with(carrying, Standby.NONE), !spec.selector().multicast().isEmpty())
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

  Part without(NodeId neighbour) {
    SortedSet<NodeId> rest = new TreeSet<>(neighbours);
    rest.remove(neighbour);
    return new Part(
        self, plan, rest, children, nextHops, standbyHops, upstreams, branches, senders, failed);
  }

  /** With these hops, which may be fewer than its own. */
  Reservation.Steering steering(Map<NodeId, NodeId> first, Map<NodeId, NodeId> second) {
    return new Reservation.Steering(plan.served(), first, second, plan.version().spec().selector());
  }
}
