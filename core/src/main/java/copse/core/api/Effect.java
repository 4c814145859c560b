package copse.core.api;

import copse.core.group.GroupView;
import copse.core.group.StoredGroup;
import copse.core.network.Message;
import copse.core.probe.ProbeStep;
import copse.core.value.GroupId;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Payload;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** Something a node wants done. Effects of one kind take place in the order given. */
public sealed interface Effect {
  /** Send to an adjacent agent; drop the message if there is no session. */
  record Send(NodeId neighbour, Message.Direct message) implements Effect {}

  /** Answer an {@link Event.Requested}. */
  record Answer(long ticket, Reply reply) implements Effect {}

  /**
   * Make the kernel hold this for the group, or nothing of it. Even if that fails, it stays the
   * wanted state and is tried again. Completes once the kernel has accepted or refused it.
   */
  record Program(long ticket, GroupId group, Optional<Reservation> reservation) implements Effect {}

  /**
   * Have the kernel do without these links, and no others: it takes up the standby fanouts for
   * their outages, and the standby hops for those that end at {@code self}. This overtakes any
   * {@link Program}, and outlasts the agent.
   */
  record Reroute(NodeId self, Set<Link> down) implements Effect {
    /** Those whose links to this router are down. */
    public Set<NodeId> neighbours() {
      Set<NodeId> lost = new TreeSet<>();
      for (Link link : down) {
        if (link.a().equals(self) || link.b().equals(self)) {
          lost.add(link.opposite(self));
        }
      }
      return lost;
    }
  }

  /** Save this for the group, or forget the group. Completes once it would survive the process. */
  record Store(long ticket, GroupId group, Optional<StoredGroup> state) implements Effect {}

  /** Save the neighbours whose links are drained here. Completes as a {@link Store} does. */
  record StoreDrained(long ticket, Set<NodeId> neighbours) implements Effect {}

  /** Completes once all that was stored before would survive a loss of power too. */
  record Flush(long ticket) implements Effect {}

  /**
   * Run this on another thread, and complete when it has returned. Until then the node does not
   * touch what the job does.
   */
  record Compute(long ticket, Runnable job) implements Effect {}

  /**
   * Read the kernel, and complete with how it differs from the group's last {@link Program}, and
   * with what a {@link Diagnose} would.
   */
  record Verify(long ticket, GroupId group) implements Effect {}

  /** Look at the router's set-up, and answer with an {@link Event.Diagnosed}. */
  record Diagnose(long ticket, GroupId group) implements Effect {}

  /** Take a step of probing, and answer with an {@link Event.Probed}. */
  record Probe(long ticket, GroupId group, ProbeStep step) implements Effect {}

  /** Read the group's counters, and answer with an {@link Event.Measured}. */
  record Measure(long ticket, GroupId group) implements Effect {}

  /** Read what the groups have sent and taken, and answer with an {@link Event.Counted}. */
  record Count(long ticket, Set<GroupId> groups) implements Effect {}

  /** Carry out what another agent has passed on, and answer with an {@link Event.Served}. */
  record Serve(long ticket, NodeId origin, Payload request) implements Effect {}

  /** A group looks different from here now. */
  record GroupChanged(GroupView group) implements Effect {}

  /** This node replaced a broken structure, {@code took} after it heard of the break. */
  record Repaired(GroupId group, Duration took) implements Effect {}

  /** One of the group's state machines moved on. For the debug log and for transcripts. */
  record Traced(GroupId group, String machine, String from, String to) implements Effect {
    @Override
    public String toString() {
      return group.name() + ": " + machine + " " + from + " -> " + to;
    }
  }
}
