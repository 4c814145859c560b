package copse.core.network;

import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A message on its way to a router that need not be adjacent.
 *
 * @param further other destinations, which share the envelope until their ways part
 * @param trail the routers from the origin up to, but without, the receiver
 * @param deadEnds routers that were tried and led nowhere
 * @param hops links crossed so far. Where a shared envelope parts, one part takes the count on.
 * @param obstacle the first thing that kept it from following the routing table
 * @param returning whether it was given up and now retraces its trail
 */
public record Envelope(
    NodeId destination,
    List<NodeId> further,
    Message.Routed payload,
    List<NodeId> trail,
    List<NodeId> deadEnds,
    int hops,
    Optional<Refusal> obstacle,
    boolean returning)
    implements Message.Direct {
  public List<NodeId> destinations() {
    return Stream.concat(Stream.of(destination), further.stream()).toList();
  }

  /** The part of it that is for some of its destinations. */
  Envelope part(List<NodeId> some, int counted) {
    List<NodeId> others = List.copyOf(some.subList(1, some.size()));
    return new Envelope(
        some.get(0), others, payload, trail, deadEnds, counted, obstacle, returning);
  }

  @Override
  public String kind() {
    return payload.kind();
  }
}
