package copse.allocator.nftables;

import copse.netlink.Fields;
import java.math.BigInteger;

/** What the rules have counted under one key. */
public record Counter(long bytes, long packets) {
  public static final Counter ZERO = new Counter(0, 0);

  private static final int NFTA_COUNTER_BYTES = 1;
  private static final int NFTA_COUNTER_PACKETS = 2;

  static Counter in(Fields element) {
    Fields counts =
        element.attribute(NftNumbers.ELEMENT_EXPRESSION).attribute(NftNumbers.EXPRESSION_DATA);
    return new Counter(read(counts, NFTA_COUNTER_BYTES), read(counts, NFTA_COUNTER_PACKETS));
  }

  /** What was counted since {@code earlier}. A counter that was made anew began at 0. */
  public Counter since(Counter earlier) {
    return packets < earlier.packets
        ? this
        : new Counter(Math.max(0, bytes - earlier.bytes), packets - earlier.packets);
  }

  private static long read(Fields counts, int attribute) {
    return new BigInteger(1, counts.attribute(attribute).bytes()).longValue();
  }
}
