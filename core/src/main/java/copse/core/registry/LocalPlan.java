package copse.core.registry;

import copse.core.api.Reservation;
import copse.core.group.Epoch;
import copse.core.group.Plan;
import copse.core.structure.Paths;
import copse.core.value.Bandwidth;
import copse.core.value.Booking;
import copse.core.value.Duplex;
import copse.core.value.NodeId;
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
 * @param nextHops for each other member, where its traffic goes
 * @param branches for each member of a multicast group, the neighbours that get its packets from
 *     here
 */
public record LocalPlan(
    NodeId self,
    Plan plan,
    SortedSet<NodeId> neighbours,
    List<NodeId> children,
    Map<NodeId, NodeId> nextHops,
    Map<NodeId, Set<NodeId>> branches) {
  /** Empty if the structure does not pass through the router. */
  public static Optional<LocalPlan> of(Plan plan, NodeId self) {
    Paths paths = plan.blueprint().structure().paths();
    SortedSet<NodeId> neighbours = paths.neighbours(self);
    Map<NodeId, Paths.Reach> tree = paths.from(plan.epoch().author());
    if (neighbours.isEmpty() || !tree.containsKey(self)) {
      return Optional.empty();
    }
    Map<NodeId, NodeId> nextHops = new TreeMap<>();
    paths
        .from(self)
        .forEach(
            (node, reach) -> {
              if (!node.equals(self) && plan.blueprint().members().contains(node)) {
                nextHops.put(node, reach.first());
              }
            });
    List<NodeId> children =
        neighbours.stream()
            .filter(next -> Objects.requireNonNull(tree.get(next)).last().equals(self))
            .toList();
    Map<NodeId, Set<NodeId>> branches = new TreeMap<>();
    if (!plan.version().spec().selector().multicast().isEmpty()) {
      Set<NodeId> members = plan.blueprint().members();
      Set<NodeId> all = new TreeSet<>(neighbours);
      // In a tree, every branch leads to a member, and all but the one to the source lead away.
      boolean isTree = plan.blueprint().structure().links().size() < tree.size();
      members.forEach(
          source -> branches.put(source, isTree ? all : paths.branches(source, self, members)));
    }
    return Optional.of(new LocalPlan(self, plan, neighbours, children, nextHops, branches));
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
    return new Booking(plan.version().demand(), rates);
  }

  /** What this router's own member may send, if it has a rate. */
  Optional<Bandwidth> send() {
    return plan.version()
        .spec()
        .memberRates()
        .filter(rates -> plan.blueprint().members().contains(self))
        .map(rates -> rates.send().rate(self));
  }

  LocalPlan without(NodeId neighbour) {
    SortedSet<NodeId> rest = new TreeSet<>(neighbours);
    rest.remove(neighbour);
    return new LocalPlan(self, plan, rest, children, nextHops, branches);
  }

  Reservation.Steering steering(Set<NodeId> except) {
    if (except.isEmpty()) {
      return new Reservation.Steering(plan.served(), nextHops);
    }
    Map<NodeId, NodeId> steered = new TreeMap<>(nextHops);
    steered.keySet().removeAll(except);
    return new Reservation.Steering(plan.served(), steered);
  }
}
