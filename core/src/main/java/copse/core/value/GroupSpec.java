package copse.core.value;

import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * What the operator asked for.
 *
 * @param members in the order of their ids, which is the paper's u1 to um
 * @param exclusive whether no other group may share the links
 * @param lifetime counted from the group's creation
 * @param needs what every router that stores or carries the group must be able to do
 */
public record GroupSpec(
    List<Member> members,
    Rates rates,
    Selector selector,
    Goal goal,
    boolean exclusive,
    Optional<Duration> lifetime,
    Priority priority,
    Features needs,
    UnknownFields unknown) {
  public GroupSpec {
    needs =
        needs
            .and(selector.needs())
            .and(goal.protection().needs())
            .and(priority.needs())
            .and(rates instanceof Rates.PerMember ? Features.MEMBER_RATES : Features.NONE);
    if (!needs.isEmpty()
        || !unknown.isEmpty()
        || !goal.unknown().isEmpty()
        || members.stream().anyMatch(member -> !member.unknown().isEmpty())) {
      needs = needs.and(Features.EXTENSIBLE);
    }
    members = members.stream().sorted(Comparator.comparing(Member::node)).toList();
    require(members.size() >= 2, "a group needs at least two members");
    require(members.size() <= Limits.MEMBERS, "a group has at most " + Limits.MEMBERS + " members");
    for (int i = 1; i < members.size(); i++) {
      if (members.get(i).node().equals(members.get(i - 1).node())) {
        throw new IllegalArgumentException("member " + members.get(i).node() + " is listed twice");
      }
    }
    checkPrefixes(members.stream().flatMap(member -> member.prefixes().stream()).sorted().toList());
    if (rates instanceof Rates.PerMember each) {
      each.check(members.stream().map(Member::node).toList());
      require(
          selector.multicast().isEmpty() || !each.isHose(),
          "multicast reaches every member, so what one receives cannot be limited");
    }
    checkFamilies(members, selector);
    goal.protection().check(members.size());
    require(
        lifetime
            .map(
                time ->
                    time.compareTo(Duration.ZERO) > 0
                        && time.compareTo(Limits.LONGEST_LIFETIME) <= 0)
            .orElse(true),
        "a group's lifetime must be above zero and at most "
            + Limits.LONGEST_LIFETIME.toDays()
            + " days");
  }

  public GroupSpec(
      List<Member> members,
      Rates rates,
      Selector selector,
      Goal goal,
      boolean exclusive,
      Optional<Duration> lifetime) {
    this(
        members,
        rates,
        selector,
        goal,
        exclusive,
        lifetime,
        Priority.DEFAULT,
        Features.NONE,
        UnknownFields.NONE);
  }

  /** A group that carries all unicast between its members at one bandwidth. */
  public GroupSpec(
      List<Member> members,
      Bandwidth bandwidth,
      Goal goal,
      boolean exclusive,
      Optional<Duration> lifetime) {
    this(members, new Rates.PerLink(bandwidth), Selector.UNICAST, goal, exclusive, lifetime);
  }

  private static void checkPrefixes(List<Prefix> sorted) {
    require(
        sorted.size() <= Limits.PREFIXES_PER_GROUP,
        "a group has at most " + Limits.PREFIXES_PER_GROUP + " prefixes");
    Prefix.requireDisjoint(sorted);
  }

  private static void checkFamilies(List<Member> members, Selector selector) {
    for (Prefix range : selector.multicast()) {
      for (Member member : members) {
        if (member.prefixes().stream().noneMatch(range::sameFamily)) {
          throw new IllegalArgumentException(
              "member "
                  + member.node()
                  + " has no "
                  + (range.network().isV4() ? "IPv4" : "IPv6")
                  + " prefix, so it could neither send nor receive "
                  + range);
        }
      }
    }
  }

  private static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new IllegalArgumentException(otherwise);
    }
  }

  public List<NodeId> nodes() {
    return members.stream().map(Member::node).toList();
  }

  public boolean includes(NodeId node) {
    return members.stream().anyMatch(member -> member.node().equals(node));
  }

  public GroupSpec withMembers(List<Member> changed) {
    return with(changed, rates.restrictedTo(changed.stream().map(Member::node).toList()));
  }

  public GroupSpec with(List<Member> newMembers, Rates newRates) {
    return new GroupSpec(
        newMembers, newRates, selector, goal, exclusive, lifetime, priority, needs, unknown);
  }

  /** What every link carries each way, whatever the structure. Zero with a rate for each member. */
  public Bandwidth bandwidth() {
    return rates instanceof Rates.PerLink each ? each.bandwidth() : Bandwidth.ZERO;
  }

  /** The rate of each member, unless the group has one bandwidth instead. */
  public Optional<Rates.PerMember> memberRates() {
    return rates instanceof Rates.PerMember each ? Optional.of(each) : Optional.empty();
  }

  public GroupSpec needing(Features more) {
    return new GroupSpec(
        members, rates, selector, goal, exclusive, lifetime, priority, needs.and(more), unknown);
  }

  public GroupSpec with(Priority other) {
    return new GroupSpec(
        members, rates, selector, goal, exclusive, lifetime, other, needs, unknown);
  }
}
