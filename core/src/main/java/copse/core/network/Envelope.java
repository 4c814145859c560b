package copse.core.network;

import copse.core.value.Features;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.List;
import java.util.Optional;

/**
 * A message on its way to a router that need not be adjacent.
 *
 * @param trail the routers from the origin up to, but without, the receiver
 * @param deadEnds routers that were tried and led nowhere
 * @param hops links crossed so far
 * @param obstacle the first thing that kept it from following the routing table
 * @param returning whether it was given up and now retraces its trail
 */
public record Envelope(
    NodeId destination,
    Message.Routed payload,
    List<NodeId> trail,
    List<NodeId> deadEnds,
    int hops,
    Optional<Refusal> obstacle,
    boolean returning)
    implements Message.Direct {
  @Override
  public String kind() {
    return payload.kind();
  }

  /** A relay need not understand the payload, but must leave it whole. */
  @Override
  public Features needs() {
    return payload.needs().isEmpty() ? Features.NONE : Features.EXTENSIBLE;
  }
}
