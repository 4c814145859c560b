package copse.allocator.layout;

import copse.allocator.rtnetlink.Discipline;
import copse.allocator.rtnetlink.Qdisc;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * What Copse's objects are called in the kernel. An upgraded agent finds its predecessor's objects
 * by these, so they never change.
 */
public final class KernelNames {
  public static final String TABLE = "copse";

  /** Exists only while a group is being verified. */
  public static final String PROBE_TABLE = "copse_probes";

  public static final Set<String> TABLES = Set.of(TABLE, PROBE_TABLE);

  public static final int QDISC = 0xc05e << 16;
  public static final int QDISC_BITS = 0xffff << 16;
  public static final int ROOT_CLASS = 1;

  /**
   * A class's id travels on as the packet's priority. The port below a VLAN reads its last digit as
   * one of the kernel's own priorities, of which 7 is control.
   */
  public static final int CONTROL_CLASS = 7;

  /** Exists for a moment, to find out which qdiscs the kernel has. */
  public static final int TRIAL_CLASS = 4;

  /** Drops what it is given, without an error for the program that sent it. */
  public static final int DISCARD_CLASS = 5;

  /** For probes, which a flood must not lose and which must not delay control traffic. */
  public static final int PROBE_CLASS = 8;

  public static final int DEFAULT_CLASS = 3;
  public static final int FIRST_GROUP_CLASS = 0x10;

  /** The bits of a class's id that say whose it is. */
  public static final int GROUP_BITS = 0x1fff;

  /** The bits of a class's id that a packet's ticket and mark have room for. */
  public static final int CLASS_BITS = 0x7fff;

  /** Added to a group's id: the parent of its senders' classes. */
  public static final int PARENT_CLASS = 0x4000;

  /** Added to the id of a sender's class for unicast: the parent of that and its multicast's. */
  public static final int SENDERS_PARENT = 0x8000;

  /** A neighbour that groups use has a slot from 1 to this, which gives its mark and its table. */
  public static final int LAST_SLOT = 254;

  /** Of the rules for packets that have no route, which come after all of the operator's. */
  public static final int LAST_RESORT_PRIORITY = Integer.MAX_VALUE;

  public static final int ROUTE_PROTOCOL = 213;

  private KernelNames() {}

  /** Whether a group may have this id: one whose last digit is neither bulk nor control. */
  public static boolean isBestEffort(int classId) {
    int digit = classId & 0xf;
    return digit == 0 || digit == 4 || digit >= 8;
  }

  /** The ids that senders' classes may have, in the order in which they are given out. */
  public static IntStream senderClasses() {
    return IntStream.concat(
            IntStream.rangeClosed(0x6010, CLASS_BITS), IntStream.range(0x2010, PARENT_CLASS))
        .filter(KernelNames::isBestEffort);
  }

  /** The handle of a class's segmenter, clear of those that people and the kernel choose. */
  public static int segmenter(int classId) {
    return (0x4000 ^ classId) << 16;
  }

  /** A slot, as the first byte of a mark or a ticket. */
  public static int ofSlot(int slot) {
    return slot << 24;
  }

  public static int slotOf(int mark) {
    return mark >>> 24;
  }

  public static boolean isOurs(Qdisc qdisc) {
    return qdisc.handle() == QDISC
        && qdisc.parent() == Qdisc.ROOT
        && qdisc.discipline() instanceof Discipline.Htb;
  }

  /** A qdisc that someone else configured on the interface, unless it is a leaf of ours. */
  public static Optional<Qdisc> foreign(List<Qdisc> qdiscs, int device) {
    List<Qdisc> configured =
        qdiscs.stream()
            .filter(qdisc -> qdisc.device() == device && qdisc.isConfiguredEgress())
            .toList();
    return configured.stream().anyMatch(KernelNames::isOurs)
        ? Optional.empty()
        : configured.stream().findFirst();
  }
}
