package copse.allocator.policy;

import copse.allocator.rtnetlink.Family;
import copse.netlink.Bytes;
import copse.netlink.KernelException;
import copse.netlink.SocketOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Reads the FORWARD chains of iptables-legacy, of which netlink knows nothing. */
enum LegacyIptables {
  IPV4(Family.IPV4, "ip", 0, 88),
  IPV6(Family.IPV6, "ip6", 41, 140);

  private static final List<String> TABLES = List.of("filter", "mangle", "security");
  private static final int GET_INFO = 64;
  private static final int GET_ENTRIES = 65;
  private static final int FORWARD = 2;
  private static final int ACCEPT = -2;

  // Places in struct ipt_getinfo, ipt_get_entries and xt_standard_target.
  private static final int NAME_BYTES = 32;
  private static final int FIRST_RULES_AT = 36;
  private static final int POLICIES_AT = 56;
  private static final int SIZE_AT = 80;
  private static final int ENTRIES_AT = 40;
  private static final int VERDICT_AT = 32;

  private final Family family;
  private final String stem;
  private final int level;

  /** Where a rule says where its target is. Its length follows. */
  private final int targetAt;

  LegacyIptables(Family family, String stem, int level, int targetAt) {
    this.family = family;
    this.stem = stem;
    this.level = level;
    this.targetAt = targetAt;
  }

  static LegacyIptables of(Family family) {
    return family == Family.IPV4 ? IPV4 : IPV6;
  }

  /** The first FORWARD chain that does anything but accept, or run these targets. */
  Optional<String> couldDrop(Set<String> harmlessTargets) throws IOException {
    for (String table : inUse()) {
      if (couldDrop(table, harmlessTargets)) {
        return Optional.of("chain FORWARD of %stables-legacy's table %s".formatted(stem, table));
      }
    }
    return Optional.empty();
  }

  /** Whether any table may have rules. */
  boolean isInUse() throws IOException {
    Path names = names();
    return Files.isReadable(names) ? !Files.readAllLines(names).isEmpty() : !inUse().isEmpty();
  }

  private Path names() {
    return Path.of("/proc/thread-self/net", stem + "_tables_names");
  }

  /**
   * To read a table is to load it, so only those are read that may be there. Their list is for root
   * alone, and anyone else goes by the modules, unless they are built in.
   */
  private List<String> inUse() throws IOException {
    Path names = names();
    if (Files.isReadable(names)) {
      return TABLES.stream().filter(Files.readAllLines(names)::contains).toList();
    }
    return TABLES.stream()
        .filter(table -> Files.exists(names))
        .filter(table -> isLoaded(stem + "table_" + table) || !isLoaded(stem + "_tables"))
        .toList();
  }

  private static boolean isLoaded(String module) {
    return Files.exists(Path.of("/sys/module", module));
  }

  private boolean couldDrop(String table, Set<String> harmlessTargets) throws KernelException {
    byte[] infoBytes = new byte[SIZE_AT + Integer.BYTES];
    ByteBuffer info = Bytes.struct(infoBytes).put(Bytes.text(table));
    try {
      SocketOptions.read(family.number(), level, GET_INFO, infoBytes);
    } catch (KernelException failure) {
      if (failure.isAnyOf(KernelException.ENOENT)) {
        return false;
      }
      throw failure;
    }
    int size = info.getInt(SIZE_AT);
    byte[] ruleBytes = new byte[ENTRIES_AT + size];
    ByteBuffer rules = Bytes.struct(ruleBytes).put(Bytes.text(table)).putInt(NAME_BYTES, size);
    SocketOptions.read(family.number(), level, GET_ENTRIES, ruleBytes);
    int policy = ENTRIES_AT + info.getInt(POLICIES_AT + Integer.BYTES * FORWARD);
    for (int rule = ENTRIES_AT + info.getInt(FIRST_RULES_AT + Integer.BYTES * FORWARD);
        rule <= policy;
        rule += Short.toUnsignedInt(rules.getShort(rule + targetAt + Short.BYTES))) {
      int target = rule + Short.toUnsignedInt(rules.getShort(rule + targetAt));
      String name = Bytes.text(ruleBytes, target + Short.BYTES);
      if (name.isEmpty()
          ? rules.getInt(target + VERDICT_AT) != ACCEPT
          : !harmlessTargets.contains(name)) {
        return true;
      }
    }
    return false;
  }
}
