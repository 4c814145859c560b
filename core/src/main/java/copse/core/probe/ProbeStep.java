package copse.core.probe;

import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.Selector;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** What a router of a structure is to do next. The steps come in this order. */
public sealed interface ProbeStep {
  /**
   * Say what probes here need to know. It changes nothing.
   *
   * @param own the router's member, if it has one
   * @param fresh the prefixes that are new to the group, which routing must know
   * @param nextHops where the structure sends the traffic to each member that may be probed
   * @param neighbours all of the router's on the structure
   * @param mayWait whether the group loses nothing by staying off links that have harmed it
   * @param booked the multicast of a group that waits. Its kernel would refuse that only at the
   *     start.
   */
  record Survey(
      Optional<Member> own,
      List<Member> fresh,
      Map<NodeId, NodeId> nextHops,
      Set<NodeId> neighbours,
      boolean mayWait,
      List<Prefix> booked)
      implements ProbeStep {}

  /**
   * Watch for these probes, and steer the packets that go the planned way.
   *
   * @param run tells their packets from another run's
   * @param members those that the probes go between
   */
  record Watch(
      int run,
      Script script,
      List<Member> members,
      Selector selector,
      Map<NodeId, NodeId> nextHops,
      List<Probe> probes)
      implements ProbeStep {
    public Watch {
      // Probes go down every branch, so who gets the multicast plays no part.
      selector = new Selector(selector.matches(), selector.primary());
      probes = List.copyOf(probes);
      if (probes.size() > Probe.MOST) {
        throw new IllegalArgumentException("a run has at most " + Probe.MOST + " probes");
      }
      Set<NodeId> ends = members.stream().map(Member::node).collect(Collectors.toSet());
      if (probes.stream()
          .anyMatch(each -> !ends.contains(each.from()) || !ends.contains(each.to()))) {
        throw new IllegalArgumentException("a probe goes between two of its run's members");
      }
    }
  }

  /** Send your packets of one volley. */
  record Send(int run, int volley) implements ProbeStep {}

  /** Tell what you have seen. */
  record Read(int run) implements ProbeStep {}

  /** Stop watching. This step alone is not answered to the router that asked. */
  record End(int run) implements ProbeStep {}
}
