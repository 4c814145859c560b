package copse.allocator.classify;

import static copse.allocator.nftables.Rule.Meta.INPUT_INDEX;
import static copse.allocator.nftables.Rule.Meta.INPUT_NAME;
import static copse.allocator.nftables.Rule.Meta.OUTPUT_NAME;
import static copse.allocator.nftables.Rule.Meta.PRIORITY;
import static copse.allocator.nftables.Rule.Meta.TRANSPORT;

import copse.allocator.layout.KernelNames;
import copse.allocator.nftables.Chain;
import copse.allocator.nftables.Chain.Hook;
import copse.allocator.nftables.Name;
import copse.allocator.nftables.Rule;
import copse.allocator.nftables.SetType;
import copse.netlink.Bytes;
import java.util.ArrayList;
import java.util.List;

/**
 * The rules that count groups' packets, by the interface that they came in on.
 *
 * <p>Without a firewall, they count what is taken when it is looked up. With one, they look a
 * packet up before all its rules and again after them. That tells a link's loss from the router's,
 * and finds the packets whose addresses it has changed. Routing itself lies between two counted
 * stretches, since it rightly drops packets, as those of a traceroute.
 */
record Counting(boolean firewalled) {
  /** For a packet that has passed all other rules before routing, and has its ticket. */
  List<Rule> arriving() {
    return firewalled
        ? List.of(count(ifTransit(ifFromPort("past the firewall")), Sets.LEFT))
        : take();
  }

  /** The chain for a steered packet, at the start of the forward hook. */
  String afterRouting() {
    return firewalled ? "forwarded" : "routed";
  }

  /** Ends the rule for a packet that is no group's. */
  Rule notFound(Rule rule) {
    return firewalled ? rule.goTo("unknown") : rule.accept();
  }

  List<Chain> chains() {
    if (!firewalled) {
      return List.of();
    }
    List<Rule> taking = new ArrayList<>(List.of(new Rule("find the flow").jump("lookup")));
    taking.addAll(take());
    taking.add(count(ifTransit(new Rule("into the firewall")), Sets.ENTERED));
    taking.add(Ruleset.toDefaultClass(new Rule("as it came")));
    return List.of(
        Chain.hooked(
            Name.inet("at_the_port"),
            Hook.prerouting(Ruleset.FIRST),
            List.of(ifFromPort("from a neighbour").goTo("take"))),
        Chain.called(Name.inet("take"), taking),
        Ruleset.chain(
            "forwarded",
            new Rule("give it its class").jump("routed"),
            count(ifClassed("into the firewall"), Sets.ENTERED)),
        Chain.hooked(
            Name.inet("for_the_port"),
            Hook.postrouting(Ruleset.LAST),
            List.of(ifClassed("of a group").goTo("send"))),
        Ruleset.chain(
            "send",
            new Rule("find the flow again").jump("lookup"),
            count(new Rule("past the firewall").where(PRIORITY, Ticket.MULTICAST, 0), Sets.LEFT),
            Ruleset.toTicketsClass(new Rule("the group's class")),
            Ruleset.toDefaultClass(new Rule("to be encrypted, so unreserved").ifIpsec())),
        Ruleset.chain(
            "unknown",
            Ruleset.count(ifClassed("no longer the group's"), Sets.ALTERED),
            new Rule("of no group").accept()));
  }

  private static List<Rule> take() {
    return List.of(
        count(new Rule("taken"), Sets.TAKEN),
        count(new Rule("taken, of TCP").load(TRANSPORT).is(Ruleset.TCP), Sets.TAKEN_TCP));
  }

  private static Rule count(Rule rule, SetType counters) {
    return Ruleset.count(rule.load(INPUT_INDEX), counters);
  }

  private static Rule ifFromPort(String comment) {
    return new Rule(comment).load(INPUT_NAME).in(Sets.PORTS);
  }

  private static Rule ifTransit(Rule rule) {
    return rule.where(PRIORITY, Ticket.MULTICAST, 0)
        .load(PRIORITY)
        .bits(Ticket.SLOT_BITS, 0)
        .isNot(Bytes.u32(0));
  }

  /** For a packet in a group's class, on its way to a neighbour. */
  private static Rule ifClassed(String comment) {
    return new Rule(comment)
        .where(PRIORITY, KernelNames.QDISC_BITS, KernelNames.QDISC)
        .load(PRIORITY)
        .bits(KernelNames.CLASS_BITS & -KernelNames.FIRST_GROUP_CLASS, 0)
        .isNot(Bytes.u32(0))
        .load(OUTPUT_NAME)
        .in(Sets.PORTS);
  }
}
