package copse.allocator.rtnetlink;

import static copse.allocator.rtnetlink.MainRoute.HEADER_BYTES;

import copse.allocator.rtnetlink.PacketSelector.Mark;
import copse.allocator.rtnetlink.PacketSelector.PortRange;
import copse.netlink.Fields;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.NetlinkRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A rule of the routing policy, whoever made it.
 *
 * @param isNarrower whether it has conditions beyond its selector, such as a user id
 * @param target the table that it looks up, or the priority that it goes to
 * @param suppressedLength of the longest routes of its table that it may pass over, or -1
 * @param protocol the number of the program that made it
 */
public record IpRule(
    long priority,
    PacketSelector selector,
    boolean isInverted,
    boolean isNarrower,
    Action action,
    int target,
    int suppressedLength,
    int protocol) {
  static final int RTM_NEWRULE = 32;
  static final int RTM_DELRULE = 33;
  static final int FRA_DST = 1;
  static final int FRA_PRIORITY = 6;
  static final int FRA_FWMARK = 10;
  static final int FRA_SUPPRESS_PREFIXLEN = 14;
  static final int FRA_TABLE = 15;
  static final int FRA_FWMASK = 16;
  static final int FRA_PROTOCOL = 21;
  static final int RTNLGRP_IPV4_RULE = 8;
  static final int RTNLGRP_IPV6_RULE = 19;

  private static final int RTM_GETRULE = 34;
  private static final int FRA_SRC = 2;
  private static final int FRA_IIFNAME = 3;
  private static final int FRA_GOTO = 4;
  private static final int FRA_TUN_ID = 12;
  private static final int FRA_SUPPRESS_IFGROUP = 13;
  private static final int FRA_OIFNAME = 17;
  private static final int FRA_L3MDEV = 19;
  private static final int FRA_UID_RANGE = 20;
  private static final int FRA_IP_PROTO = 22;
  private static final int FRA_SPORT_RANGE = 23;
  private static final int FRA_DPORT_RANGE = 24;
  private static final int FRA_DSCP = 25;
  private static final int FRA_FLOWLABEL = 26;
  private static final int FRA_SPORT_MASK = 28;
  private static final int FRA_DPORT_MASK = 29;
  private static final int FIB_RULE_INVERT = 2;

  /** What becomes of a packet that the rule matches. */
  public enum Action {
    LOOKUP("lookup"),
    GOTO("goto"),
    NOTHING("nop"),
    BLACKHOLE("blackhole"),
    UNREACHABLE("unreachable"),
    PROHIBIT("prohibit");

    private final String word;

    Action(String word) {
      this.word = word;
    }

    public boolean drops() {
      return this == BLACKHOLE || this == UNREACHABLE || this == PROHIBIT;
    }

    private static Action numbered(int number) {
      return switch (number) {
        case 1 -> LOOKUP;
        case 2 -> GOTO;
        case 3 -> NOTHING;
        case 7 -> UNREACHABLE;
        case 8 -> PROHIBIT;
        default -> BLACKHOLE;
      };
    }
  }

  /**
   * The unicast rules of both families, each family's in the kernel's order. Left out are those for
   * a VRF or for sockets that are bound to an interface, whose packets are never a group's.
   */
  public static List<IpRule> all(Netlink socket) throws KernelException {
    List<IpRule> rules = new ArrayList<>();
    socket.query(
        new NetlinkRequest(RTM_GETRULE, NetlinkRequest.DUMP, new byte[HEADER_BYTES]),
        body -> Family.numbered(body.u8(0)).flatMap(ours -> in(ours, body)).ifPresent(rules::add));
    return rules;
  }

  /** Whether a message of this type tells of a rule. */
  public static boolean isSubjectOf(int type) {
    return type == RTM_NEWRULE || type == RTM_DELRULE;
  }

  public boolean looksUp(int table) {
    return action == Action.LOOKUP && target == table;
  }

  public boolean suppresses() {
    return suppressedLength >= 0;
  }

  public boolean matches(RouteQuery packet, String comesIn) {
    return Family.of(packet.source()) == selector.family()
        && selector.matches(packet, comesIn) != isInverted;
  }

  @Override
  public String toString() {
    String object =
        switch (action) {
          case LOOKUP ->
              " " + (target == MainRoute.MAIN_TABLE ? "main" : Integer.toUnsignedString(target));
          case GOTO -> " " + Integer.toUnsignedString(target);
          default -> "";
        };
    return "%s rule %d (%s%s %s%s)"
        .formatted(
            selector.family() == Family.IPV4 ? "ip" : "ip -6",
            priority,
            isInverted ? "not " : "",
            selector,
            action.word,
            object);
  }

  private static Optional<IpRule> in(Family family, Fields body) {
    Fields rule = body.after(HEADER_BYTES);
    boolean isInverted = (body.u32(8) & FIB_RULE_INVERT) != 0;
    boolean isForOthers = has(rule, FRA_OIFNAME, FRA_L3MDEV);
    Action action = Action.numbered(body.u8(7));
    if (isForOthers && !isInverted) {
      return Optional.empty();
    }
    return Optional.of(
        new IpRule(
            Integer.toUnsignedLong(rule.attribute(FRA_PRIORITY).u32(0)),
            new PacketSelector(
                PacketSelector.prefix(family, rule.attribute(FRA_SRC).bytes(), body.u8(2)),
                PacketSelector.prefix(family, rule.attribute(FRA_DST).bytes(), body.u8(1)),
                new Mark(rule.attribute(FRA_FWMARK).u32(0), rule.attribute(FRA_FWMASK).u32(0)),
                rule.find(FRA_IIFNAME).map(Fields::text),
                rule.attribute(FRA_IP_PROTO).u8(0),
                ports(rule, FRA_SPORT_RANGE, FRA_SPORT_MASK),
                ports(rule, FRA_DPORT_RANGE, FRA_DPORT_MASK),
                body.u8(3) | rule.attribute(FRA_DSCP).u8(0) << 2),
            isInverted,
            isForOthers
                || has(rule, FRA_UID_RANGE, FRA_TUN_ID, FRA_FLOWLABEL)
                || isPartial(rule, FRA_SPORT_MASK)
                || isPartial(rule, FRA_DPORT_MASK),
            action,
            rule.attribute(action == Action.GOTO ? FRA_GOTO : FRA_TABLE).u32(0),
            has(rule, FRA_SUPPRESS_IFGROUP)
                ? Integer.MAX_VALUE
                : rule.find(FRA_SUPPRESS_PREFIXLEN).map(length -> length.u32(0)).orElse(-1),
            rule.attribute(FRA_PROTOCOL).u8(0)));
  }

  private static PortRange ports(Fields rule, int range, int mask) {
    return rule.find(range)
        .filter(ports -> !isPartial(rule, mask))
        .map(ports -> new PortRange(ports.u16(0), ports.u16(2)))
        .orElse(PortRange.ANY);
  }

  private static boolean isPartial(Fields rule, int portMask) {
    return rule.find(portMask).filter(mask -> mask.u16(0) != 0xffff).isPresent();
  }

  private static boolean has(Fields rule, int... attributes) {
    return IntStream.of(attributes).anyMatch(type -> rule.find(type).isPresent());
  }
}
