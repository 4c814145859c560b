package copse.core.value;

import java.util.Map;

/**
 * What one router's kernel has counted of a group.
 *
 * @param sentBytes what the router's own member has offered to the group, each packet once
 * @param excessBytes the part of that which was over the member's rate
 * @param expiredPackets any member's multicast whose TTL ran out at this router
 * @param oversizePackets any member's multicast that was too large for a link or a site of this
 *     router's, and could not be fragmented
 * @param droppedPackets what the group's queues here have dropped, of any member's
 * @param carriedBytes what has left toward each neighbour; those on one port share its count
 * @param droppedToward those drops by neighbour. Of those on one port, the first has them all.
 * @param listeners what the hosts of the router's own site have joined
 */
public record MemberCounters(
    long sentBytes,
    long excessBytes,
    long expiredPackets,
    long oversizePackets,
    long droppedPackets,
    Map<NodeId, Long> carriedBytes,
    Map<NodeId, Long> droppedToward,
    Interest listeners) {
  public static final MemberCounters NONE = new MemberCounters(0, 0, 0);

  public MemberCounters(long sentBytes, long excessBytes, long expiredPackets) {
    this(sentBytes, excessBytes, expiredPackets, 0, 0, Map.of(), Map.of(), Interest.NONE);
  }
}
