package copse.allocator.classify;

import static copse.allocator.nftables.Rule.Meta.INPUT_INDEX;
import static copse.allocator.nftables.Rule.Meta.INPUT_NAME;
import static copse.allocator.nftables.Rule.Meta.MARK;
import static copse.allocator.nftables.Rule.Meta.OUTPUT_NAME;
import static copse.allocator.nftables.Rule.Meta.PRIORITY;

import copse.allocator.layout.RoutingNumbers;
import copse.allocator.nftables.Chain;
import copse.allocator.nftables.Name;
import copse.allocator.nftables.Rule;
import copse.allocator.nftables.SetType;
import copse.netlink.Bytes;
import java.util.ArrayList;
import java.util.List;

/**
 * The rules that decide whether a unicast packet with a {@link Ticket} is steered. It must have
 * come from where the group expects it, or it is a stray and is routed as usual. And the router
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
        leave(new Rule("at its end").where(PRIORITY, Ticket.SLOT_BITS, 0)),
        Multicast.ifFromAdmittedNeighbour().goTo("ask"),
        turnBack(new Rule("back from its next hop"), Sets.TURN_BACK).goTo("ask"),
        leave(new Rule("from elsewhere")));
  }

  /** For the router's own packets, which have been routed once already. */
  List<Rule> leaving() {
    List<Rule> rules = new ArrayList<>();
    rules.add(leave(new Rule("of another member").where(PRIORITY, Ticket.LOCAL, 0)));
    rules.add(countUse());
    rules.add(new Rule("to be encrypted").ifIpsec().goTo("withhold"));
    rules.add(new Rule("not for a link").load(OUTPUT_NAME).notIn(Sets.PORTS).goTo("withhold"));
    exemptions.forEach(each -> each.own(numbers).forEach(rule -> rules.add(rule.goTo("withhold"))));
    rules.add(new Rule("for a listed link").goTo("steer"));
    return rules;
  }

  List<Chain> chains() {
    return List.of(
        Ruleset.chain(
            "from_site",
            new Rule("from the backbone").load(INPUT_NAME).in(Sets.PORTS).goTo("come_back"),
            new Rule("from the site").ifOnReversePath().goTo("admit"),
            ifOnTheSitesLan().goTo("admit"),
            noteForged(),
            leave(new Rule("from elsewhere"))),
        Ruleset.chain(
            "come_back",
            turnBack(Header.IPV4.rule("the router's own").ifFromOwnAddress(), Sets.TURN_BACK_OWN)
                .accept(),
            turnBack(new Rule("back from its next hop"), Sets.TURN_BACK).goTo("ask"),
            leave(new Rule("from elsewhere"))),
        Ruleset.chain("admit", countUse(), new Rule("go on").goTo("ask")),
        ask(),
        Ruleset.chain(
            "unrouted",
            new Rule("ask for a last resort").constant(numbers.unroutedMark()).store(MARK),
            Steering.unmark(new Rule("nothing prohibits it").loadRoutedName().in(Sets.PORTS))
                .goTo("steer"),
            Steering.unmark(new Rule("it is prohibited")).goTo("withhold")),
        Ruleset.chain(
            "withhold",
            Ruleset.note(new Rule("for the operator").load(MARK), Sets.WITHHELD),
            leave(new Rule("as it is"))));
  }

  static Rule countUse() {
    return Ruleset.count(new Rule("the member's use"), Sets.SENT);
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
        each -> each.forwarded(numbers).forEach(rule -> rules.add(rule.goTo("withhold"))));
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

  private static Rule turnBack(Rule rule, SetType tickets) {
    return rule.load(INPUT_NAME).load(PRIORITY).map(tickets).store(PRIORITY);
  }

  private static Rule leave(Rule rule) {
    return Ruleset.toDefaultClass(rule).accept();
  }
}
