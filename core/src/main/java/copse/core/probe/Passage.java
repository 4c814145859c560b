package copse.core.probe;

import copse.core.value.NodeId;
import java.util.List;
import java.util.Optional;

/**
 * What one router saw of one probe.
 *
 * @param arrived of the small packets
 * @param passed those that left the router, or would have left for its member's site
 * @param next the neighbour that the router steers them to; absent if they end there or may take
 *     any way
 * @param mtu of the link to that neighbour
 * @param nanos by the router's own clock, when each small packet arrived, or left if it began
 *     there; 0 for one that did not
 * @param fault what the router did wrong with them, worded as "cause; remedy"
 */
public record Passage(
    int arrived,
    int passed,
    boolean largeArrived,
    Optional<NodeId> next,
    int mtu,
    List<Long> nanos,
    Optional<String> fault) {
  /** What is said of a probe none of whose packets passed. */
  public static final String DROPPED =
      "were dropped here; have this router's firewall and reverse-path check accept the group's traffic on the structure's links, and look for a null route";

  public static final Passage UNSEEN =
      new Passage(0, 0, false, Optional.empty(), 0, List.of(), Optional.empty());
}
