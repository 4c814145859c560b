package copse.core.value;

import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * What the operator asked for.
 *
 * @param members in the order of their ids, which is the paper's u1 to um
 * @param exclusive whether no other group may share the links
 * @param lifetime counted from the group's creation
 * @param police whether a member's router drops what exceeds the member's rate, which otherwise
 *     goes on as best effort
 * @param applied whether {@code copse apply} made the group, and so may prune it
 * @param protocol the {@link Protocol} number of the agent that last changed it for an operator
 */
public record GroupSpec(
    List<Member> members,
    Rates rates,
    Selector selector,
    Goal goal,
    boolean exclusive,
    Optional<Duration> lifetime,
    Optional<Schedule> schedule,
    Priority priority,
    boolean police,
    boolean applied,
    Origin origin,
    int protocol,
    UnknownFields unknown) {
  public GroupSpec {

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
    require(
        !police || rates instanceof Rates.PerMember,
        "--police drops what exceeds a member's rate, and a group with one bandwidth has no such rates;"
            + " give it rates with --send, in create or resize, or do without --police");
    require(
        selector.kinds().size() <= Limits.MATCHES,
        "a group has at most " + Limits.MATCHES + " matches");
    require(
        selector.multicast().size() <= Limits.MULTICAST_RANGES,
        "a group has at most " + Limits.MULTICAST_RANGES + " multicast ranges");
    require(
        !selector.matches().contains(Match.MULTICAST) || !selector.multicast().isEmpty(),
        "--match multicast leaves nothing to carry without a range; give one with --multicast");
    checkFamilies(members, selector);
    goal.check(members.stream().map(Member::node).toList(), rates, selector.hasTwin());
    require(
        lifetime.isEmpty() || schedule.isEmpty(),
        "a group ends either by --for or by --from and --until; unset the one that it has");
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
        Optional.empty(),
        Priority.DEFAULT,
        false,
        false,
        Origin.UNKNOWN,
        Protocol.NUMBER,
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
        newMembers,
        newRates,
        selector,
        goal,
        exclusive,
        lifetime,
        schedule,
        priority,
        police,
        applied,
        origin,
        protocol,
        unknown);
  }

  /** What every link carries each way, whatever the structure. Zero with a rate for each member. */
  public Bandwidth bandwidth() {
    return rates instanceof Rates.PerLink each ? each.bandwidth() : Bandwidth.ZERO;
  }

  /** The rate of each member, unless the group has one bandwidth instead. */
  public Optional<Rates.PerMember> memberRates() {
    return rates instanceof Rates.PerMember each ? Optional.of(each) : Optional.empty();
  }

  /** Whether it asks for what routing tables cannot tell, and so has no α but one that is given. */
  public boolean isConstrained() {
    return goal.maxDelay().isPresent() || selector.hasTwin();
  }

  public GroupSpec withProtocol(int number) {
    return new GroupSpec(
        members, rates, selector, goal, exclusive, lifetime, schedule, priority, police, applied,
        origin, number, unknown);
  }

  public GroupSpec with(Priority other) {
    return new GroupSpec(
        members, rates, selector, goal, exclusive, lifetime, schedule, other, police, applied,
        origin, protocol, unknown);
  }

  public GroupSpec withPolice(boolean drops) {
    return new GroupSpec(
        members, rates, selector, goal, exclusive, lifetime, schedule, priority, drops, applied,
        origin, protocol, unknown);
  }

  public GroupSpec asApplied() {
    return new GroupSpec(
        members, rates, selector, goal, exclusive, lifetime, schedule, priority, police, true,
        origin, protocol, unknown);
  }

  public GroupSpec lasting(Optional<Duration> time) {
    return new GroupSpec(
        members, rates, selector, goal, exclusive, time, schedule, priority, police, applied,
        origin, protocol, unknown);
  }

  public GroupSpec booked(Optional<Schedule> times) {
    return new GroupSpec(
        members, rates, selector, goal, exclusive, lifetime, times, priority, police, applied,
        origin, protocol, unknown);
  }

  public GroupSpec with(Origin other) {
    return new GroupSpec(
        members, rates, selector, goal, exclusive, lifetime, schedule, priority, police, applied,
        other, protocol, unknown);
  }

  /** This group with some settings of another. */
  public GroupSpec taking(Set<GroupSetting> settings, GroupSpec other) {
    Function<GroupSetting, GroupSpec> from = setting -> settings.contains(setting) ? other : this;
    return new GroupSpec(
        from.apply(GroupSetting.MEMBERS).members,
        from.apply(GroupSetting.MEMBERS).rates,
        selector.taking(settings, other.selector),
        new Goal(
            from.apply(GroupSetting.ALGORITHM).goal.algorithm(),
            from.apply(GroupSetting.ALPHA).goal.givenAlpha(),
            from.apply(GroupSetting.PAIR_STRETCH).goal.pairStretch(),
            from.apply(GroupSetting.ALLOW_DETOUR).goal.allowDetour(),
            from.apply(GroupSetting.PROTECTION).goal.protection(),
            from.apply(GroupSetting.MAX_DELAY).goal.maxDelay(),
            from.apply(GroupSetting.AVOID).goal.avoid(),
            goal.unknown()),
        from.apply(GroupSetting.EXCLUSIVE).exclusive,
        from.apply(GroupSetting.LIFETIME).lifetime,
        from.apply(GroupSetting.SCHEDULE).schedule,
        from.apply(GroupSetting.PRIORITY).priority,
        from.apply(GroupSetting.POLICE).police,
        from.apply(GroupSetting.FILE).applied,
        origin.withFile(from.apply(GroupSetting.FILE).origin.file()),
        protocol,
        unknown);
  }

  /** Whether the operator would see no difference. */
  public boolean isSameAs(GroupSpec other) {
    return Stream.of(GroupSetting.values())
            .filter(setting -> setting != GroupSetting.FILE)
            .allMatch(setting -> setting.in(this).equals(setting.in(other)))
        && unknown.equals(other.unknown);
  }

  /** Whether this group would go on when the other had ended. */
  public boolean outlasts(GroupSpec other) {
    return other
            .lifetime
            .filter(shorter -> lifetime.stream().allMatch(own -> own.compareTo(shorter) > 0))
            .isPresent()
        || other.end().filter(sooner -> end().stream().allMatch(sooner::isBefore)).isPresent();
  }

  private Optional<Instant> end() {
    return schedule.filter(times -> times.every().isEmpty()).flatMap(Schedule::until);
  }
}
