package copse.core.probe;

import copse.core.value.NodeId;
import java.util.List;
import java.util.Optional;

/**
 * What one router saw of one probe, with a bit for each packet of the {@link Script}.
 *
 * @param passed those that left the router, or would have left for its member's site
 * @param translated those that left with another source
 * @param next the neighbour that the router steers them to; absent if they end there or may take
 *     any way
 * @param mtu of the link to that neighbour
 * @param routedAlike whether the packets that took ordinary routes left by that link too
 * @param nanos by the router's own clock, when each of a verification's small packets arrived, or
 *     left if it began there; 0 for one that did not
 * @param fault what the router did wrong with them, worded as "cause; remedy"
 */
public record Passage(
    long arrived,
    long passed,
    long translated,
    Optional<NodeId> next,
    int mtu,
    boolean routedAlike,
    List<Long> nanos,
    Optional<String> fault) {
  /** What is said of packets that did not pass, if the router knows no more. */
  public static final String DROPPED =
      "were dropped here; have this router's firewall and reverse-path check accept the group's traffic on the structure's links, and look for a null route";

  public static final Passage UNSEEN =
      new Passage(0, 0, 0, Optional.empty(), 0, false, List.of(), Optional.empty());
}
