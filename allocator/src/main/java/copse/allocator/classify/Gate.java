package copse.allocator.classify;

import static copse.allocator.nftables.Rule.Meta.INPUT_INDEX;
import static copse.allocator.nftables.Rule.Meta.INPUT_NAME;
import static copse.allocator.nftables.Rule.Meta.MARK;
import static copse.allocator.nftables.Rule.Meta.OUTPUT_NAME;
import static copse.allocator.nftables.Rule.Meta.PRIORITY;

import copse.allocator.layout.KernelNames;
import copse.allocator.layout.RoutingNumbers;
import copse.allocator.nftables.Chain;
import copse.allocator.nftables.Name;
import copse.allocator.nftables.Rule;
import copse.netlink.Bytes;
import java.util.ArrayList;
import java.util.List;

/**
 * The rules that decide whether a unicast packet with a {@link Ticket} is steered. It must have
 * come from where the group expects it, or it is a stray and loses its next hop. And the router
 * must be about to send it over a listed link, or it is withheld from the group and left as it is.
 */
record Gate(RoutingNumbers numbers, List<Exempting> exemptions) {
  /** For packets that are yet to be routed. */
  List<Rule> arriving() {
    return List.of(
        ifLocal().goTo("from_site"),
        new Rule("along the structure")
            .load(INPUT_NAME)
            .load(PRIORITY)
            .in(Sets.TRANSIT)
            .goTo("ask"),
        stray(new Rule("from elsewhere")).goTo("ask"));
  }

  /** For the router's own packets, which have been routed once already. */
  List<Rule> leaving() {
    List<Rule> rules = new ArrayList<>();
    rules.add(stray(new Rule("of another member").where(PRIORITY, Ticket.LOCAL, 0)));
    rules.add(ifLocal().jump("of_member"));
    rules.add(new Rule("to be encrypted").ifIpsec().goTo("withhold"));
    rules.add(new Rule("not for a link").load(OUTPUT_NAME).notIn(Sets.PORTS).goTo("withhold"));
    exemptions.forEach(each -> each.own(numbers).forEach(rule -> rules.add(rule.goTo("exempt"))));
    rules.add(new Rule("for a listed link").goTo("steer"));
    return rules;
  }

  List<Chain> chains() {
    return List.of(
        Ruleset.chain(
            "from_site",
            stray(new Rule("from the backbone").load(INPUT_NAME).in(Sets.PORTS)).goTo("ask"),
            new Rule("from the site").ifOnReversePath().goTo("admit"),
            ifOnTheSitesLan().goTo("admit"),
            noteForged(),
            stray(new Rule("from elsewhere")).goTo("ask")),
        Ruleset.chain(
            "admit", new Rule("of this member").jump("of_member"), new Rule("go on").goTo("ask")),
        Ruleset.chain(
            "of_member",
            Ruleset.count("the member's use", Sets.SENT),
            stray(
                new Rule("without a rate").where(PRIORITY, Ticket.UNRESERVED, Ticket.UNRESERVED))),
        ask(),
        Ruleset.chain(
            "unrouted",
            new Rule("ask for a last resort").constant(numbers.unroutedMark()).store(MARK),
            Steering.unmark(new Rule("nothing prohibits it").loadRoutedName().in(Sets.PORTS))
                .goTo("steer"),
            Steering.unmark(new Rule("it is prohibited")).goTo("withhold")),
        Ruleset.chain(
            "exempt",
            Ruleset.toDefaultClass(ifStray("wherever it goes")).goTo("demote"),
            new Rule("as it is").goTo("withhold")),
        Ruleset.chain(
            "withhold",
            Ruleset.toDefaultClass(ifStray("not admitted anyway")).accept(),
            Ruleset.note(new Rule("for the operator").load(MARK), Sets.WITHHELD),
            Ruleset.toDefaultClass(new Rule("as it is")).accept()));
  }

  static Rule ifStray(String comment) {
    return new Rule(comment).where(PRIORITY, Ticket.SLOT_BITS, 0);
  }

  static Rule ifOnTheSitesLan() {
    return new Rule("from the site's LAN").load(INPUT_INDEX).loadSourceInterface().in(Sets.LANS);
  }

  static Rule noteForged() {
    return Ruleset.note(new Rule("for the operator").load(INPUT_INDEX), Sets.FORGED);
  }

  /**
   * A route that is missing for a moment is no policy, but the answer does not tell it from a
   * prohibition. A second question does, with a mark that finds a route after all rules. A packet
   * with a mark of its own may be prohibited for that, so it gets none.
   */
  private Chain ask() {
    List<Rule> rules = new ArrayList<>();
    exemptions.forEach(
        each -> each.forwarded(numbers).forEach(rule -> rules.add(rule.goTo("exempt"))));
    rules.add(new Rule("for a listed link").loadRoutedName().in(Sets.PORTS).goTo("steer"));
    rules.add(
        Steering.ifUnmarked(new Rule("without a route"))
            .loadRoutedName()
            .is(Bytes.interfaceName(""))
            .goTo("unrouted"));
    rules.add(new Rule("not for a link").goTo("withhold"));
    return Chain.called(Name.inet("ask"), rules);
  }

  private static Rule ifLocal() {
    return new Rule("of this member").where(PRIORITY, Ticket.LOCAL, Ticket.LOCAL);
  }

  private static Rule stray(Rule rule) {
    return rule.load(PRIORITY).bits(KernelNames.GROUP_BITS, 0).store(PRIORITY);
  }
}
