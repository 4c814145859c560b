package copse.core.api;

import copse.core.network.Adjacency;
import copse.core.network.Message;
import copse.core.network.RoutingTable;
import copse.core.probe.ProbeAnswer;
import copse.core.value.Counts;
import copse.core.value.GroupId;
import copse.core.value.Hazard;
import copse.core.value.Interest;
import copse.core.value.Link;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import copse.core.value.Payload;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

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

  /** The end of the effect with this ticket. */
  sealed interface Done extends Event {
    long ticket();
  }

  /** An effect ended, well if there are no problems. */
  record Completed(long ticket, List<String> problems) implements Done {}

  /** What an {@link Effect.Measure} found; nothing if the kernel could not be read. */
  record Measured(long ticket, Optional<MemberCounters> counters) implements Done {}

  /**
   * What an {@link Effect.Count} found. It leaves out the groups whose counters cannot be trusted.
   */
  record Counted(long ticket, Map<GroupId, Counts> counts) implements Done {}

  /** What an {@link Effect.Diagnose} found. */
  record Diagnosed(long ticket, List<Hazard> hazards) implements Done {}

  /** What an {@link Effect.Probe} gave. */
  record Probed(long ticket, ProbeAnswer answer) implements Done {}

  /** The answer to an {@link Effect.Serve}. */
  record Served(long ticket, Payload answer) implements Done {}

  /** The router's time of day is now this far ahead of the time that events bring. */
  record ClockSet(Duration ahead) implements Event {}

  /** These groups have had packets within the last second or so. */
  record Busy(Set<GroupId> groups) implements Event {}

  /** What this router's site listens to of a group's multicast is now known, or has changed. */
  record Listening(GroupId group, Interest interest) implements Event {}

  /** The router's firewall has changed, or else its routes, rules or settings. */
  record Reconfigured(boolean firewall) implements Event {}

  /** The kernel still holds an earlier agent's {@link Effect.Reroute} round these links. */
  record Rerouted(Set<Link> down) implements Event {}

  /** The time that the node asked to be woken at has come. */
  record Tick() implements Event {}
}
