package copse.simulator.fault;

import copse.core.api.Reservation;
import copse.core.value.GroupId;
import copse.core.value.Link;
import copse.core.value.Member;
import copse.core.value.NodeId;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Follows a packet through the simulated kernels, as the allocator's rules would forward it. */
public final class Packets {
  private Packets() {}

  /**
   * Where a packet went.
   *
   * @param guaranteed whether it was steered into the group's class on every link
   */
  public record Trace(List<Link> links, boolean arrived, boolean guaranteed) {}

  public static Trace trace(Cluster cluster, GroupId group, Member from, Member to) {
    Reservation.Flow flow = new Reservation.Flow(from.prefixes().get(0), to.prefixes().get(0));
    List<Link> links = new ArrayList<>();
    boolean guaranteed = true;
    NodeId previous = from.node();
    NodeId at = from.node();
    while (!at.equals(to.node())) {
      Machine machine = cluster.machine(at);
      Optional<NodeId> steered = steer(machine.kernel().get(group), flow, previous);
      Optional<NodeId> next =
          steered.or(
              () ->
                  machine
                      .table
                      .route(to.node())
                      .flatMap(route -> route.nextHops().stream().findFirst()));
      if (next.isEmpty()
          || !cluster.wire(Link.between(at, next.get())).up
          || links.size() > 2 * cluster.machines().size()) {
        return new Trace(links, false, false);
      }
      guaranteed &= steered.isPresent();
      links.add(Link.between(at, next.get()));
      previous = at;
      at = next.get();
    }
    return new Trace(links, true, guaranteed);
  }

  private static Optional<NodeId> steer(
      @Nullable Reservation held, Reservation.Flow flow, NodeId previous) {
    if (held == null || !(previous.equals(held.self()) || held.rates().containsKey(previous))) {
      return Optional.empty();
    }
    return Optional.ofNullable(held.flows().get(flow))
        .map(Reservation.Forward::nextHop)
        .filter(hop -> held.rates().containsKey(hop));
  }
}
