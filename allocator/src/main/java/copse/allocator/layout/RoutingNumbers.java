package copse.allocator.layout;

import java.util.List;
import java.util.stream.IntStream;

/**
 * The numbers that Copse's policy routing shares with other software.
 *
 * @param markTag the second byte of the mark that a group's packet has while it is routed
 * @param rulePriority the greatest that its steering rules may have
 * @param firstTable the table of slot 1, which those of the others follow
 */
public record RoutingNumbers(int markTag, int rulePriority, int firstTable) {
  /** Just before the rule for the main table. */
  public static final int LAST_PRIORITY = 32_765;

  public static final RoutingNumbers DEFAULT = new RoutingNumbers(0xc5, LAST_PRIORITY, 29_001);

  public static final int TAG_BITS = 0xff << 16;

  /** What a rule looks at: the slot and the tag. */
  public static final int RULE_BITS = 0xffff << 16;

  /** Past the kernel's own tables. */
  public static final int LEAST_TABLE = 256;

  public static final int GREATEST_FIRST_TABLE = Integer.MAX_VALUE - KernelNames.LAST_SLOT;

  /** The tag, in its place in a mark. */
  public int tag() {
    return markTag << 16;
  }

  public int mark(int slot) {
    return KernelNames.ofSlot(slot) | tag();
  }

  /** The mark with which the kernel is asked whether a packet lacks nothing but a route. */
  public int unroutedMark() {
    return mark(KernelNames.LAST_SLOT + 1);
  }

  public int table(int slot) {
    return firstTable + slot - 1;
  }

  public List<Integer> allTables() {
    return IntStream.rangeClosed(1, KernelNames.LAST_SLOT).mapToObj(this::table).toList();
  }
}
