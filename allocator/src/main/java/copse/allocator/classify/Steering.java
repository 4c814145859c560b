package copse.allocator.classify;

import static copse.allocator.nftables.Rule.Meta.MARK;
import static copse.allocator.nftables.Rule.Meta.PRIORITY;

import copse.allocator.layout.KernelNames;
import copse.allocator.layout.RoutingNumbers;
import copse.allocator.nftables.Chain;
import copse.allocator.nftables.Name;
import copse.allocator.nftables.Rule;
import copse.allocator.rtnetlink.PacketSelector.Mark;
import copse.netlink.Bytes;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * The rules that take a unicast packet through the routing decision. Copse borrows its whole mark
 * for that long, so no other software's rules see Copse's, and none of their bits are lost.
 *
 * <pre>
 * 31       24 23  16    15      14                 0
 * | next hop | tag |    0    |        class        |  if the mark was 0
 * | next hop | tag | PARKED  | the old mark's number |  if it was not
 * </pre>
 *
 * The class travels in the mark because IPv4 forwarding overwrites the priority. A packet whose
 * mark has no room for it is looked up again.
 */
record Steering(RoutingNumbers numbers) {
  /** The chain that gives other software's marks their numbers. */
  static final Name NUMBERS_MARKS = Name.inet("park");

  private static final int PARKED = 1 << 15;

  List<Chain> chains() {
    return List.of(steer(), park(), copySlot(), routed(), unpark());
  }

  /** Begins the rule that leads from the first hook after routing to the chain {@code routed}. */
  Rule ifMarked() {
    return new Rule("of a group").where(MARK, RoutingNumbers.TAG_BITS, numbers.tag());
  }

  /** For a packet that has just got its ticket, and has been routed already. */
  Rule ifLookedUpAgain() {
    return Ruleset.toTicketsClass(
            new Rule("routed already")
                .where(MARK, RoutingNumbers.TAG_BITS | PARKED, numbers.tag() | PARKED))
        .leave();
  }

  Rule unlessLookedUpAgain() {
    return new Rule("of no group")
        .load(MARK)
        .bits(RoutingNumbers.TAG_BITS | PARKED, 0)
        .isNot(Bytes.u32(numbers.tag() | PARKED));
  }

  /** Begins a rule for the packets that would get one of these marks, if any would. */
  Stream<Rule> ifMarkWouldBe(Mark mark, Supplier<Rule> begin) {
    int fromTicket = Ticket.SLOT_BITS | KernelNames.CLASS_BITS;
    Stream.Builder<Rule> rules = Stream.builder();
    if (mark.overlaps(new Mark(numbers.tag(), ~fromTicket))) {
      rules.add(
          ifUnmarked(begin.get())
              .where(PRIORITY, mark.mask() & fromTicket, mark.value() & fromTicket));
    }
    if (mark.overlaps(new Mark(numbers.tag() | PARKED, RoutingNumbers.TAG_BITS | PARKED))) {
      rules.add(begin.get().load(MARK).isNot(Bytes.u32(0)));
    }
    return rules.build();
  }

  private Chain steer() {
    return Ruleset.chain(
        "steer",
        ifUnmarked(new Rule("to the next hop"))
            .load(PRIORITY)
            .bits(Ticket.SLOT_BITS | KernelNames.CLASS_BITS, numbers.tag())
            .store(MARK)
            .accept(),
        new Rule("marked by other software").goTo(NUMBERS_MARKS.text()));
  }

  private Chain park() {
    Rule byNumber =
        new Rule("a known mark").load(MARK).map(Sets.MARK_NUMBERS).store(MARK).goTo("copy_slot");

    return Ruleset.chain(
        NUMBERS_MARKS.text(),
        byNumber,
        new Rule("a new mark")
            .load(MARK)
            .loadSerial(numbers.tag() | PARKED, PARKED)
            .learnBothWays(Sets.MARKS, Sets.MARK_NUMBERS),
        byNumber,
        Ruleset.toDefaultClass(new Rule("too many marks")));
  }

  /** A bit at a time, since one rule cannot combine two fields before Linux 6.13. */
  private static Chain copySlot() {
    List<Rule> rules = new ArrayList<>();
    for (int bit = KernelNames.ofSlot(1); bit != 0; bit <<= 1) {
      rules.add(
          new Rule("to the next hop")
              .where(PRIORITY, bit, bit)
              .load(MARK)
              .bits(~bit, bit)
              .store(MARK));
    }
    return Chain.called(Name.inet("copy_slot"), rules);
  }

  private static Chain routed() {
    return Ruleset.chain(
        "routed",
        new Rule("had a mark").where(MARK, PARKED, PARKED).goTo("unpark"),
        new Rule("the group's class")
            .load(MARK)
            .bits(KernelNames.CLASS_BITS, KernelNames.QDISC)
            .store(PRIORITY),
        unmark(new Rule("it had none")));
  }

  private static Chain unpark() {
    return Ruleset.chain(
        "unpark",
        new Rule("the group's class").jump("lookup"),
        new Rule("give the mark back")
            .load(MARK)
            .bits(~Ticket.SLOT_BITS, 0)
            .map(Sets.MARKS)
            .store(MARK)
            .leave(),
        unmark(new Rule("its number is lost")));
  }

  static Rule ifUnmarked(Rule rule) {
    return rule.load(MARK).is(Bytes.u32(0));
  }

  static Rule unmark(Rule rule) {
    return rule.constant(0).store(MARK);
  }
}
