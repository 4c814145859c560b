package copse.simulator.fault;

import copse.core.api.Effect;
import copse.core.network.Envelope;
import copse.core.protocol.Bulletin;
import copse.core.value.GroupId;
import copse.core.value.Loss;
import copse.core.value.NodeId;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** Holds that no router reports more loss than there was in the place that it names. */
final class LossAudit {
  private final Cluster cluster;
  private final Map<GroupId, Map<Spot, Long>> lost = new HashMap<>();

  private record Spot(NodeId router, Optional<NodeId> neighbour) {}

  LossAudit(Cluster cluster) {
    this.cluster = cluster;
    cluster.onEachLoss(
        (group, loss) ->
            lost.computeIfAbsent(group, first -> new HashMap<>())
                .merge(new Spot(loss.router(), loss.neighbour()), loss.packets(), Long::sum));
  }

  void observe(Machine machine, Effect effect) {
    if (effect instanceof Effect.Send send && send.message() instanceof Envelope envelope) {
      observe(envelope);
    }
  }

  private void observe(Envelope envelope) {
    if (envelope.payload() instanceof Bulletin bulletin) {
      bulletin.items().forEach(item -> item.losses().forEach(loss -> check(item.group(), loss)));
    }
  }

  /** A router cannot tell apart the links of one port. */
  private void check(GroupId group, Loss loss) {
    Machine router = cluster.machine(loss.router());
    long real =
        lost.getOrDefault(group, Map.of()).entrySet().stream()
            .filter(each -> each.getKey().router.equals(loss.router()))
            .filter(
                each ->
                    each.getKey()
                        .neighbour
                        .map(router::portTo)
                        .equals(loss.neighbour().map(router::portTo)))
            .mapToLong(Map.Entry::getValue)
            .sum();
    Violation.unless(
        loss.packets() <= real,
        () -> "overstated: " + group + " has " + loss + ", but lost " + real);
  }
}
