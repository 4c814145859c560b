package copse.core.probe;

import copse.core.value.Address;
import copse.core.value.NodeId;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What a router answers to a {@link ProbeStep}. */
public sealed interface ProbeAnswer {
  ProbeAnswer DONE = new Seen(List.of());

  /** What other software's rules at a router may go by. */
  enum Filtering {
    NONE,
    /** There are rules, and none looks at the interface that a packet leaves by. */
    BY_PACKET,
    BY_LINK
  }

  /** It cannot take part, in words that follow its name. */
  record Unable(String why) implements ProbeAnswer {}

  /** Its routes do not fit the group's prefixes, worded as "cause; remedy". */
  record Unfit(String problem) implements ProbeAnswer {}

  /**
   * The answer to a survey.
   *
   * @param addresses one of each family in its member's site
   * @param mtus toward each neighbour, and under its own id toward that site
   * @param detours the members toward which the structure may leave the routed path here
   */
  record Surveyed(
      List<Address> addresses, Map<NodeId, Integer> mtus, Filtering filtering, Set<NodeId> detours)
      implements ProbeAnswer {
    public Surveyed {
      if (mtus.values().stream().anyMatch(mtu -> mtu < 0 || mtu > Probe.GREATEST_BYTES)) {
        throw new IllegalArgumentException(mtus.values() + " are not MTUs");
      }
    }

    public int mtu(NodeId toward) {
      return mtus.getOrDefault(toward, Probe.GREATEST_BYTES);
    }
  }

  /** To a read, one passage for each probe. */
  record Seen(List<Passage> passages) implements ProbeAnswer {}
}
