package copse.core.api;

import copse.core.network.Adjacency;
import copse.core.network.Message;
import copse.core.network.RoutingTable;
import copse.core.probe.ProbeAnswer;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import java.util.List;
import java.util.Optional;

/** Something that happened to a node. */
public sealed interface Event {
  /**
   * The routing table, a link or a session changed. It comes before any message of a new session.
   */
  record NetworkChanged(RoutingTable table, List<Adjacency> links) implements Event {}

  /** An adjacent agent sent a message. */
  record Received(NodeId neighbour, Message.Direct message) implements Event {}

  /**
   * An operator asked for something. The caller picks {@code ticket}, and the answer repeats it.
   */
  record Requested(long ticket, Request request) implements Event {}

  /** The effect with this ticket ended, well if there are no problems. */
  record Completed(long ticket, List<String> problems) implements Event {}

  /** What an {@link Effect.Measure} found; nothing if the kernel could not be read. */
  record Measured(long ticket, Optional<MemberCounters> counters) implements Event {}

  /** What an {@link Effect.Diagnose} found, and whether probes might find more. */
  record Diagnosed(long ticket, List<String> hazards, boolean probesDue) implements Event {}

  /** What an {@link Effect.Probe} gave. */
  record Probed(long ticket, ProbeAnswer answer) implements Event {}

  /** The time that the node asked to be woken at has come. */
  record Tick() implements Event {}
}
