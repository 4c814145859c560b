package copse.core.registry;

import copse.core.api.Reservation;
import copse.core.group.Epoch;
import copse.core.group.Plan;
import copse.core.ledger.Booking;
import copse.core.structure.Paths;
import copse.core.value.NodeId;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * One router's part in a plan.
 *
 * @param neighbours those it reserves bandwidth toward
 * @param children its neighbours further from the epoch's author on the tree that waves follow
 * @param nextHops for each other member, where its traffic goes
 */
public record LocalPlan(
    Plan plan, SortedSet<NodeId> neighbours, List<NodeId> children, Map<NodeId, NodeId> nextHops) {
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
    return Optional.of(new LocalPlan(plan, neighbours, children, nextHops));
  }

  public Epoch epoch() {
    return plan.epoch();
  }

  public boolean uses(NodeId neighbour) {
    return neighbours.contains(neighbour);
  }

  public Booking booking() {
    return new Booking(plan.version().demand(), neighbours);
  }

  LocalPlan without(NodeId neighbour) {
    SortedSet<NodeId> rest = new TreeSet<>(neighbours);
    rest.remove(neighbour);
    return new LocalPlan(plan, rest, children, nextHops);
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
