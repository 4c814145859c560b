package copse.allocator.policy;

import copse.allocator.layout.KernelNames;
import copse.allocator.layout.RoutingNumbers;
import copse.allocator.policy.Exemption.Scope;
import copse.allocator.rtnetlink.Family;
import copse.allocator.rtnetlink.IpRule;
import copse.allocator.rtnetlink.IpsecPolicy;
import copse.allocator.rtnetlink.MainRoute;
import copse.allocator.rtnetlink.PacketSelector;
import copse.allocator.rtnetlink.PacketSelector.Mark;
import copse.core.value.Prefix;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The operator's ip rules and IPsec policies, and where Copse's steering stands among them.
 *
 * <p>The kernel itself keeps a packet to the policy, in two ways. Before the packet is steered, a
 * {@code fib} expression asks where it would go, which follows every rule by address or by mark.
 * Then the packet passes the operator's rules on its way to Copse's, and meets those by interface
 * or port, to which the question is blind. What neither way covers becomes an {@link Exemption}.
 *
 * @param rules in the kernel's order, Copse's own among them
 */
public record RoutingPolicy(RoutingNumbers numbers, List<IpRule> rules, List<IpsecPolicy> ipsec) {
  /** Each costs every packet of every group a test. */
  private static final int MOST_EXEMPTIONS = 128;

  public static RoutingPolicy read(RoutingNumbers numbers, Netlink route, Netlink xfrm)
      throws KernelException {
    return new RoutingPolicy(
        numbers,
        IpRule.all(route).stream()
            .filter(rule -> !isCopses(rule) || rule.selector().readsMark())
            .toList(),
        IpsecPolicy.all(xfrm));
  }

  /**
   * Where Copse's rules go: as late as they can. That is before the main table is first looked up
   * for all packets to an address, before a rule that could take Copse's mark for another, and
   * before one that a packet would have been spared by the mark that Copse has borrowed.
   */
  public int rulePriority(Family family) {
    boolean marksMaySpare = false;
    for (IpRule rule : others(family).toList()) {
      boolean readsMark = rule.selector().readsMark();
      if (takesToMain(rule) || mayMatchCopsesMark(rule) || (marksMaySpare && !readsMark)) {
        return (int) Math.max(0, Math.min(numbers.rulePriority(), rule.priority() - 1));
      }
      marksMaySpare |= readsMark && !rule.action().drops();
    }
    return numbers.rulePriority();
  }

  /**
   * Those that bear on packets between sites.
   *
   * @param shortestIpv6Route the least length of the main table's best routes to the sites
   */
  public List<Exemption> exemptions(Predicate<Prefix> touchesASite, int shortestIpv6Route) {
    List<Exemption> exemptions = new ArrayList<>();
    for (Family family : Family.values()) {
      List<Exemption> found =
          Stream.concat(ofRules(family, shortestIpv6Route).stream(), ofIpsec(family))
              .filter(
                  each ->
                      each.isInverted()
                          || (touchesASite.test(each.selector().source())
                              && touchesASite.test(each.selector().destination())))
              .distinct()
              .toList();
      exemptions.addAll(
          found.size() <= MOST_EXEMPTIONS
              ? found
              : List.of(
                  new Exemption(
                      "one of over %d such rules and IPsec policies".formatted(MOST_EXEMPTIONS),
                      Scope.ALL,
                      PacketSelector.all(family),
                      false)));
    }
    return exemptions;
  }

  /** The first rule that answers the question for a forwarded packet which it would not take. */
  public Optional<IpRule> misleading(Family family) {
    return others(family).filter(RoutingPolicy::misleads).findFirst();
  }

  /** The rules of other software. */
  public Stream<IpRule> others(Family family) {
    return rules.stream().filter(rule -> rule.selector().family() == family && !isCopses(rule));
  }

  private List<Exemption> ofRules(Family family, int shortestIpv6Route) {
    int priority = rulePriority(family);
    List<Exemption> exemptions = new ArrayList<>();
    boolean isBehind = false;
    boolean isMisled = false;
    for (IpRule rule : rules) {
      if (rule.selector().family() != family) {
        continue;
      }
      isBehind |= rule.priority() > priority || (rule.priority() == priority && isCopses(rule));
      if (isCopses(rule) || rule.action() == IpRule.Action.NOTHING) {
        continue;
      }
      if (isTheMainRule(rule)) {
        break; // Later rules get only what has no route, which a site lacks for a moment at most.
      }
      // The main table's routes to the sites are followed in any case.
      if (!rule.looksUp(MainRoute.MAIN_TABLE)) {
        boolean readsMark = rule.selector().readsMark();
        boolean isUnanswered = isBlind(rule) || isMisled || dropsOnlyUnmarked(rule);
        if (isUnanswered && (isBehind || readsMark)) {
          exemptions.add(exemption(rule, Scope.FORWARDED));
        }
        if (readsMark) {
          exemptions.add(exemption(rule, Scope.OWN_MARKED));
        }
      }
      isMisled |= misleads(rule) || suppressesUnheard(rule, shortestIpv6Route);
    }
    return exemptions;
  }

  /** The kernel applies any other to a steered packet as it would have to the ordinary one. */
  private Stream<Exemption> ofIpsec(Family family) {
    return ipsec.stream()
        .filter(policy -> policy.selector().family() == family)
        .filter(policy -> policy.selector().readsMark() || policy.isOnOneInterface())
        .map(policy -> new Exemption("the " + policy, Scope.ALL, policy.selector(), false));
  }

  private static Exemption exemption(IpRule rule, Scope scope) {
    PacketSelector selector = rule.selector();
    boolean mayMatchAny =
        rule.isInverted() && (rule.isNarrower() || selector.readsPorts() || selector.tos() != 0);
    return mayMatchAny
        ? new Exemption(rule.toString(), scope, PacketSelector.all(selector.family()), false)
        : new Exemption(rule.toString(), scope, selector, rule.isInverted());
  }

  private boolean mayMatchCopsesMark(IpRule rule) {
    return rule.selector().readsMark()
        && (rule.isInverted()
            || rule.selector().mark().overlaps(new Mark(numbers.tag(), RoutingNumbers.TAG_BITS)));
  }

  /** To the question this looks like a missing route, which is then asked about with a mark. */
  private static boolean dropsOnlyUnmarked(IpRule rule) {
    return rule.action().drops()
        && rule.selector().readsMark()
        && rule.selector().mark().matches(0) != rule.isInverted();
  }

  /** The question has neither ports nor a protocol, and passes for the router's own packet. */
  private static boolean isBlind(IpRule rule) {
    PacketSelector selector = rule.selector();
    return selector.input().isPresent()
        || selector.protocol() != 0
        || selector.readsPorts()
        || rule.isNarrower();
  }

  private static boolean misleads(IpRule rule) {
    return isBlind(rule)
        && !rule.looksUp(MainRoute.LOCAL_TABLE)
        && (rule.isInverted()
            || rule.action() == IpRule.Action.GOTO
            || rule.selector().input().equals(Optional.of(PacketSelector.OWN_INPUT)));
  }

  /** Linux 7.3 answers the question for IPv6 with a route that the rule would pass over. */
  private static boolean suppressesUnheard(IpRule rule, int shortestRoute) {
    return rule.selector().family() == Family.IPV6
        && rule.suppressedLength() >= (rule.looksUp(MainRoute.MAIN_TABLE) ? shortestRoute : 0);
  }

  private static boolean takesToMain(IpRule rule) {
    return rule.looksUp(MainRoute.MAIN_TABLE) && !rule.selector().readsMark() && !isBlind(rule);
  }

  private static boolean isTheMainRule(IpRule rule) {
    return rule.looksUp(MainRoute.MAIN_TABLE)
        && rule.selector().equals(PacketSelector.all(rule.selector().family()))
        && !(rule.isInverted() || rule.isNarrower() || rule.suppresses());
  }

  private static boolean isCopses(IpRule rule) {
    return rule.protocol() == KernelNames.ROUTE_PROTOCOL;
  }
}
