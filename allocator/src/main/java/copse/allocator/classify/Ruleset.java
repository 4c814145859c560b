package copse.allocator.classify;

import static copse.allocator.layout.KernelNames.MARK_BITS;
import static copse.allocator.nftables.Rule.Meta.FAMILY;
import static copse.allocator.nftables.Rule.Meta.INPUT_NAME;
import static copse.allocator.nftables.Rule.Meta.MARK;
import static copse.allocator.nftables.Rule.Meta.OUTPUT_NAME;
import static copse.allocator.nftables.Rule.Meta.PRIORITY;
import static copse.allocator.nftables.Rule.Meta.TRANSPORT;

import copse.allocator.layout.KernelNames;
import copse.allocator.nftables.Chain;
import copse.allocator.nftables.Chain.Hook;
import copse.allocator.nftables.Rule;
import copse.allocator.nftables.SetType;
import copse.allocator.nftables.SetType.Part;
import copse.allocator.rtnetlink.Family;
import copse.netlink.Bytes;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.Stream;

/**
 * The chains and sets of Copse's table. No rule names a group or a neighbour: those are elements.
 *
 * <p>A flow's map gives a <em>ticket</em>: the next hop's slot in the bits of the mark, {@link
 * #LOCAL}, and the group's class. The packet's priority holds the ticket while the rules work on
 * it. A packet of a flow first gets all of Copse's mark bits, which no routing rule matches. If it
 * is admitted, they are cut down to the slot. After routing the flow is looked up again, because
 * IPv4 forwarding overwrites the priority, and the ticket becomes the class.
 *
 * @param setsDscp false where the kernel forbids changing headers, as it may in a user namespace
 */
record Ruleset(int agentPort, boolean setsDscp) {
  /** The bit of a ticket that says that the flow starts at this router. */
  static final int LOCAL = 1 << 16;

  /** The backbone interfaces. */
  static final SetType PORTS = new SetType("ports", List.of(Part.INTERFACE_NAME), false);

  /** The tickets that are admitted from each port. */
  static final SetType TRANSIT =
      new SetType("transit", List.of(Part.INTERFACE_NAME, Part.CLASS_ID), false);

  /** The ports of each group's structure. */
  static final SetType LINKS =
      new SetType("links", List.of(Part.INTERFACE_NAME, Part.CLASS_ID), false);

  /** Each group's class, with the group in a comment: for operators and the next agent. */
  static final SetType GROUPS = new SetType("groups", List.of(Part.CLASS_ID), false);

  /** Each group's tickets, with the neighbour in a comment: for the same readers. */
  static final SetType NEIGHBOURS = new SetType("neighbours", List.of(Part.CLASS_ID), false);

  private static final int AFTER_DESTINATION_NAT = -90;
  private static final int BEFORE_SOURCE_NAT = 90;
  private static final byte TCP = 6;
  private static final byte UDP = 17;
  private static final byte ICMPV6 = 58;
  private static final byte OSPF = 89;
  private static final int BGP_PORT = 179;
  private static final List<Integer> BFD_PORTS = List.of(3784, 3785, 4784);
  private static final List<Integer> NEIGHBOUR_DISCOVERY_TYPES = List.of(133, 134, 135, 136);

  static List<SetType> sets(Collection<Lengths> lengths) {
    return Stream.concat(
            Stream.of(PORTS, GROUPS, NEIGHBOURS, LINKS, TRANSIT),
            lengths.stream().map(Lengths::map))
        .toList();
  }

  List<Chain> chains(Collection<Lengths> lengths) {
    return List.of(
        prerouting(),
        output(),
        postrouting(),
        lookup(lengths),
        found(),
        admit(),
        steer(),
        control(),
        reserve(),
        demote());
  }

  /** The only chain that changes with the groups. */
  static Chain lookup(Collection<Lengths> lengths) {
    return Chain.called("lookup", lengths.stream().sorted().map(Ruleset::lookup).toList());
  }

  private static Rule lookup(Lengths lengths) {
    boolean v4 = lengths.family() == Family.IPV4;
    int bytes = v4 ? 4 : 16;
    int sourceOffset = v4 ? 12 : 8;
    Rule rule =
        ofFamily(lengths.family(), "from /" + lengths.source() + " to /" + lengths.destination());
    keepPrefix(rule.loadNetwork(sourceOffset, bytes), bytes, lengths.source());
    keepPrefix(rule.loadNetwork(sourceOffset + bytes, bytes), bytes, lengths.destination());
    return rule.map(lengths.map()).store(PRIORITY).goTo("found");
  }

  private static void keepPrefix(Rule rule, int bytes, int length) {
    if (length < 8 * bytes) {
      byte[] mask = new byte[bytes];
      for (int bit = 0; bit < length; bit++) {
        mask[bit / 8] |= (byte) (0x80 >> (bit % 8));
      }
      rule.bits(mask, new byte[bytes]);
    }
  }

  private static Chain found() {
    return Chain.called(
        "found", List.of(setMarkBits(new Rule("of a group, not admitted yet"), MARK_BITS)));
  }

  private static Chain prerouting() {
    return Chain.hooked(
        "prerouting",
        Hook.prerouting(AFTER_DESTINATION_NAT),
        List.of(new Rule("find the flow").jump("lookup"), ifFound("of a group").goTo("admit")));
  }

  private static Chain admit() {
    return Chain.called(
        "admit",
        List.of(
            new Rule("along the structure")
                .load(INPUT_NAME)
                .load(PRIORITY)
                .in(TRANSIT)
                .goTo("steer"),
            new Rule("from the member's site")
                .where(PRIORITY, LOCAL, LOCAL)
                .load(INPUT_NAME)
                .notIn(PORTS)
                .goTo("steer")));
  }

  /** Control traffic is never steered: much of it must stay on its link. */
  private Chain output() {
    List<Rule> rules = new ArrayList<>();
    rules.add(new Rule("OSPF").load(TRANSPORT).is(OSPF));
    for (int port : List.of(agentPort, BGP_PORT)) {
      String name = port == BGP_PORT ? "BGP" : "Copse";
      rules.add(
          new Rule(name + " server")
              .load(TRANSPORT)
              .is(TCP)
              .loadTransport(0, 2)
              .is(Bytes.be16(port)));
      rules.add(
          new Rule(name + " client")
              .load(TRANSPORT)
              .is(TCP)
              .loadTransport(2, 2)
              .is(Bytes.be16(port)));
    }
    for (int port : BFD_PORTS) {
      rules.add(new Rule("BFD").load(TRANSPORT).is(UDP).loadTransport(2, 2).is(Bytes.be16(port)));
    }
    for (int type : NEIGHBOUR_DISCOVERY_TYPES) {
      rules.add(
          ofFamily(Family.IPV6, "neighbour discovery")
              .load(TRANSPORT)
              .is(ICMPV6)
              .loadTransport(0, 1)
              .is((byte) type));
    }
    rules.replaceAll(rule -> rule.goTo("control"));
    rules.add(new Rule("find the flow").jump("lookup"));
    rules.add(ifFound("from this member").where(PRIORITY, LOCAL, LOCAL).goTo("steer"));
    return Chain.hooked("output", Hook.reroutedOutput(AFTER_DESTINATION_NAT), rules);
  }

  private static Chain control() {
    return Chain.called(
        "control",
        List.of(
            new Rule("control class")
                .load(OUTPUT_NAME)
                .in(PORTS)
                .constant(KernelNames.QDISC | KernelNames.CONTROL_CLASS)
                .store(PRIORITY)));
  }

  /**
   * Copies the slot a bit at a time, since one rule cannot combine two fields before Linux 6.13.
   */
  private static Chain steer() {
    List<Rule> rules = new ArrayList<>();
    rules.add(
        ofFamily(Family.IPV4, "demoted upstream")
            .loadNetwork(1, 1)
            .bits(new byte[] {(byte) 0xfc}, new byte[1])
            .is((byte) (KernelNames.STRAY_DSCP << 2))
            .accept());
    rules.add(
        ofFamily(Family.IPV6, "demoted upstream")
            .loadNetwork(0, 2)
            .bits(Bytes.be16(0x0fc0), new byte[2])
            .is(Bytes.be16(KernelNames.STRAY_DSCP << 6))
            .accept());
    for (int bit = KernelNames.mark(1); bit != 0; bit <<= 1) {
      rules.add(
          new Rule("copy the next hop")
              .where(PRIORITY, bit, 0)
              .load(MARK)
              .bits(~bit, 0)
              .store(MARK));
    }
    return Chain.called("steer", rules);
  }

  private static Chain postrouting() {
    return Chain.hooked(
        "postrouting",
        Hook.postrouting(BEFORE_SOURCE_NAT),
        List.of(
            new Rule("of no group").where(MARK, MARK_BITS, 0).accept(),
            ifFound("not admitted").goTo("demote"),
            new Rule("admitted").goTo("reserve")));
  }

  /** The mark is cleared, or a tunnel would route the outer packet by it. */
  private static Chain reserve() {
    Rule assign =
        ifFound("the group's class")
            .load(PRIORITY)
            .bits(KernelNames.CLASS_BITS, KernelNames.QDISC)
            .store(PRIORITY);
    return Chain.called(
        "reserve", List.of(new Rule("find the flow").jump("lookup"), setMarkBits(assign, 0)));
  }

  /**
   * Ordinary routing may put a packet that was not admitted onto a link of the structure, where the
   * next router would admit it. Its DSCP tells that router not to.
   */
  private Chain demote() {
    List<Rule> rules = new ArrayList<>();
    rules.add(setMarkBits(new Rule("find the group"), 0).jump("reserve"));
    if (setsDscp) {
      rules.add(setStrayDscp(Family.IPV4, 2, OptionalInt.of(10)));
      rules.add(setStrayDscp(Family.IPV6, 6, OptionalInt.empty()));
    }
    rules.add(new Rule("default class").constant(0).store(PRIORITY));
    return Chain.called("demote", rules);
  }

  /** The DSCP lies {@code shift} bits from the end of the header's first two bytes. */
  private static Rule setStrayDscp(Family family, int shift, OptionalInt checksumOffset) {
    return ofFamily(family, "onto the structure")
        .load(OUTPUT_NAME)
        .load(PRIORITY)
        .in(LINKS)
        .loadNetwork(0, 2)
        .bits(Bytes.be16(~(0x3f << shift)), Bytes.be16(KernelNames.STRAY_DSCP << shift))
        .storeNetwork(0, 2, checksumOffset);
  }

  private static Rule ifFound(String comment) {
    return new Rule(comment).where(MARK, MARK_BITS, MARK_BITS);
  }

  private static Rule ofFamily(Family family, String comment) {
    return new Rule(comment).load(FAMILY).is(family.number());
  }

  private static Rule setMarkBits(Rule rule, int bits) {
    return rule.load(MARK).bits(~MARK_BITS, bits).store(MARK);
  }
}
