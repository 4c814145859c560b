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
    Bandwidth bandwidth,
    Goal goal,
    boolean exclusive,
    Optional<Duration> lifetime,
    Features needs,
    UnknownFields unknown) {
  public GroupSpec {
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
    if (Limits.LEAST_BANDWIDTH.exceeds(bandwidth) || bandwidth.exceeds(Bandwidth.MAX)) {
      throw new IllegalArgumentException(
          "the bandwidth must be "
              + Limits.LEAST_BANDWIDTH
              + " to "
              + Bandwidth.MAX
              + ", not "
              + bandwidth);
    }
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
      Bandwidth bandwidth,
      Goal goal,
      boolean exclusive,
      Optional<Duration> lifetime) {
    this(members, bandwidth, goal, exclusive, lifetime, Features.NONE, UnknownFields.NONE);
  }

  private static void checkPrefixes(List<Prefix> sorted) {
    require(
        sorted.size() <= Limits.PREFIXES_PER_GROUP,
        "a group has at most " + Limits.PREFIXES_PER_GROUP + " prefixes");
    Prefix.requireDisjoint(sorted);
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
    return new GroupSpec(changed, bandwidth, goal, exclusive, lifetime, needs, unknown);
  }

  public GroupSpec withBandwidth(Bandwidth changed) {
    return new GroupSpec(members, changed, goal, exclusive, lifetime, needs, unknown);
  }

  public GroupSpec needing(Features more) {
    return new GroupSpec(members, bandwidth, goal, exclusive, lifetime, needs.and(more), unknown);
  }
}
