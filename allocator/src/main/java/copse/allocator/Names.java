package copse.allocator;

import copse.allocator.rtnetlink.Qdisc;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * What Copse's objects are called in the kernel. An upgraded agent finds its predecessor's objects
 * by these, so they never change.
 */
final class Names {
  static final String TABLE = "copse";

  static final int QDISC = 0xc05e << 16;
  static final int ROOT_CLASS = 1;
  static final int CONTROL_CLASS = 2;
  static final int DEFAULT_CLASS = 3;
  static final int FIRST_GROUP_CLASS = 0x10;
  static final int CLASS_BITS = 0xffff;

  /** A neighbour that groups use has a slot from 1 to this, which gives its mark and its table. */
  static final int LAST_SLOT = 254;

  static final int MARK_BITS = 0xff << 24;
  static final int RULE_PRIORITY = 2900;
  static final int ROUTE_PROTOCOL = 213;
  private static final int TABLES_AFTER = 29_000;

  /** From the pool for local use of RFC 2474: the packet left its structure and may not return. */
  static final int STRAY_DSCP = 3;

  private Names() {}

  static int mark(int slot) {
    return slot << 24;
  }

  static int slotOf(int mark) {
    return mark >>> 24;
  }

  static int table(int slot) {
    return TABLES_AFTER + slot;
  }

  static List<Integer> allTables() {
    return IntStream.rangeClosed(1, LAST_SLOT).mapToObj(Names::table).toList();
  }

  static boolean isOurs(Qdisc qdisc) {
    return qdisc.handle() == QDISC && qdisc.parent() == Qdisc.ROOT && qdisc.kind().equals("htb");
  }

  /** A qdisc that someone else configured on the interface, unless it is a leaf of ours. */
  static Optional<Qdisc> foreign(List<Qdisc> qdiscs, int device) {
    List<Qdisc> configured =
        qdiscs.stream()
            .filter(qdisc -> qdisc.device() == device && qdisc.isConfiguredEgress())
            .toList();
    return configured.stream().anyMatch(Names::isOurs)
        ? Optional.empty()
        : configured.stream().findFirst();
  }
}
