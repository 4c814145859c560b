package copse.core.value;

/**
 * What one router's kernel has counted of a group.
 *
 * @param sentBytes what the router's own member has offered to the group, each packet once
 * @param excessBytes the part of that which was over the member's rate
 * @param expiredPackets any member's multicast whose TTL ran out at this router
 */
public record MemberCounters(long sentBytes, long excessBytes, long expiredPackets) {
  public static final MemberCounters NONE = new MemberCounters(0, 0, 0);
}
