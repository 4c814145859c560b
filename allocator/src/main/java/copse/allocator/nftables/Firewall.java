package copse.allocator.nftables;

import copse.allocator.rtnetlink.Family;
import copse.netlink.Fields;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.NetlinkRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;

/**
 * Other software's nftables rules, those of iptables-nft among them.
 *
 * @param ownTables the names of the tables that do not count
 */
public record Firewall(Netlink socket, Set<String> ownTables) {
  /** Not sets' elements, which some programs change all the time. */
  private static final Set<Integer> CHANGES =
      Set.of(
          NftNumbers.NEWTABLE,
          NftNumbers.DELTABLE,
          NftNumbers.NEWCHAIN,
          NftNumbers.DELCHAIN,
          NftNumbers.NEWRULE,
          NftNumbers.DELRULE,
          NftNumbers.NEWFLOWTABLE,
          NftNumbers.DELFLOWTABLE);

  private static final int HOOK_NUMBER = 1;
  private static final int FORWARD = 2;
  private static final int TABLE_DORMANT = 1;
  private static final int RULE_EXPRESSIONS = 4;
  private static final int VERDICT_REGISTER = 0;
  private static final int META_KEY = 2;
  private static final Set<Integer> OUTPUT_KEYS = Set.of(5, 7, 9, 22, 27);
  private static final int FLOWTABLE_NAME = 2;
  private static final int FLOWTABLE_HOOK = 3;
  private static final int FLOWTABLE_DEVICES = 3;

  /** The statements that may end a packet's way, beside a verdict. */
  private static final Set<String> ENDINGS = Set.of("reject", "queue", "synproxy");

  /** Whether any of its chains sees packets. */
  public boolean exists() throws KernelException {
    return hasAny(NftNumbers.GETCHAIN, chain -> !chain.attribute(NftNumbers.CHAIN_HOOK).isEmpty());
  }

  /** Whether any of its rules looks at the interface that a packet leaves by. */
  public boolean readsOutput() throws KernelException {
    return hasAny(
        NftNumbers.GETRULE,
        rule -> {
          List<Fields> steps = new ArrayList<>();
          rule.attribute(RULE_EXPRESSIONS).forEachAttribute(steps::add);
          return steps.stream()
              .anyMatch(
                  step ->
                      step.attribute(NftNumbers.EXPRESSION_NAME).text().equals("meta")
                          && OUTPUT_KEYS.contains(
                              step.attribute(NftNumbers.EXPRESSION_DATA)
                                  .attribute(META_KEY)
                                  .be32()));
        });
  }

  /** The interfaces whose packets may skip all rules, each with the flowtable that takes them. */
  public Map<String, String> offloaded() throws KernelException {
    Map<String, String> devices = new TreeMap<>();
    for (Fields table : read(dumpOf(NftNumbers.GETFLOWTABLE))) {
      String name =
          "flowtable %s of table %s"
              .formatted(
                  table.attribute(FLOWTABLE_NAME).text(), table.attribute(NftNumbers.TABLE).text());
      table
          .attribute(FLOWTABLE_HOOK)
          .attribute(FLOWTABLE_DEVICES)
          .forEachAttribute(device -> devices.put(device.text(), name));
    }
    return devices;
  }

  private boolean hasAny(int type, Predicate<Fields> test) throws KernelException {
    AtomicBoolean found = new AtomicBoolean();
    socket.scan(
        dumpOf(type),
        () -> found.set(false),
        object -> {
          if (isForeign(object) && test.test(object.after(NftNumbers.HEADER_BYTES))) {
            found.set(true);
          }
        });
    return found.get();
  }

  private static NetlinkRequest dumpOf(int type) {
    return new NetlinkRequest(
        NftNumbers.SUBSYSTEM << 8 | type, NetlinkRequest.DUMP, new byte[NftNumbers.HEADER_BYTES]);
  }

  /**
   * Names a chain on the forward hook that could drop a packet of the family. It does not look at
   * what the rules match.
   *
   * @param harmlessTargets those of iptables that drop nothing
   */
  public Optional<String> couldDropForwarded(Family family, Set<String> harmlessTargets)
      throws KernelException {
    for (TableFamily tables : List.of(TableFamily.INET, TableFamily.of(family))) {
      List<Fields> chains = new ArrayList<>();
      socket.query(
          new NetlinkRequest(
              NftNumbers.SUBSYSTEM << 8 | NftNumbers.GETCHAIN,
              NetlinkRequest.DUMP,
              new byte[] {tables.number(), 0, 0, 0}),
          chains::add);
      for (Fields message : chains) {
        Fields chain = message.after(NftNumbers.HEADER_BYTES);
        String table = chain.attribute(NftNumbers.TABLE).text();
        String name = chain.attribute(NftNumbers.CHAIN_NAME).text();
        if (isForeign(message)
            && chain.attribute(NftNumbers.CHAIN_HOOK).attribute(HOOK_NUMBER).be32() == FORWARD
            && isAwake(tables, table)
            && (chain.attribute(NftNumbers.CHAIN_POLICY).be32() != NftNumbers.ACCEPT
                || hasDrop(tables, table, name, harmlessTargets))) {
          return Optional.of("chain %s of table %s %s".formatted(name, tables, table));
        }
      }
    }
    return Optional.empty();
  }

  private boolean isAwake(TableFamily family, String table) throws KernelException {
    List<Fields> found = read(NftNumbers.request(NftNumbers.GETTABLE, 0, family, table));
    return found.stream()
        .anyMatch(own -> (own.attribute(NftNumbers.TABLE_FLAGS).be32() & TABLE_DORMANT) == 0);
  }

  /** In the chain, or in one that it leads to. */
  private boolean hasDrop(TableFamily family, String table, String chain, Set<String> harmless)
      throws KernelException {
    List<String> reached = new ArrayList<>(List.of(chain));
    for (int next = 0; next < reached.size(); next++) {
      List<Fields> steps = new ArrayList<>();
      read(NftNumbers.request(NftNumbers.GETRULE, NetlinkRequest.DUMP, family, table)
              .text(NftNumbers.RULE_CHAIN, reached.get(next)))
          .forEach(rule -> rule.attribute(RULE_EXPRESSIONS).forEachAttribute(steps::add));
      if (steps.stream().anyMatch(step -> mayDrop(step, harmless))) {
        return true;
      }
      steps.stream()
          .flatMap(step -> Rule.targetOf(step).stream())
          .distinct()
          .filter(target -> !reached.contains(target))
          .toList()
          .forEach(reached::add);
    }
    return false;
  }

  /** A verdict map counts, since its elements may change unseen. */
  private static boolean mayDrop(Fields step, Set<String> harmlessTargets) {
    String kind = step.attribute(NftNumbers.EXPRESSION_NAME).text();
    Fields data = step.attribute(NftNumbers.EXPRESSION_DATA);
    return switch (kind) {
      case "lookup" -> data.find(3).filter(into -> into.be32() == VERDICT_REGISTER).isPresent();
      case "target" -> !harmlessTargets.contains(data.attribute(1).text());
      default ->
          ENDINGS.contains(kind)
              || Rule.verdictOf(step)
                  .map(code -> code.attribute(1).be32())
                  .filter(code -> code >= 0 && code != NftNumbers.ACCEPT)
                  .isPresent();
    };
  }

  private List<Fields> read(NetlinkRequest request) throws KernelException {
    List<Fields> objects = new ArrayList<>();
    socket.query(
        request,
        found -> objects.add(found.after(NftNumbers.HEADER_BYTES)),
        KernelException.ENOENT);
    return objects;
  }

  /** Whether a message of the kernel tells of a change to its rules. */
  public boolean isChangedBy(int type, Fields message) {
    return CHANGES.contains(type & 0xff) && isForeign(message);
  }

  private boolean isForeign(Fields message) {
    return !ownTables.contains(
        message.after(NftNumbers.HEADER_BYTES).attribute(NftNumbers.TABLE).text());
  }
}
