package copse.allocator.classify;

import copse.core.value.Member;
import copse.core.value.Prefix;
import java.util.List;
import java.util.Optional;

/** The largest groups whose traffic a kernel is asked to tell apart. */
public final class SteeringLimits {
  /** A group's flows grow with the square of this. */
  static final int PREFIXES_PER_FAMILY = 320;

  /** Each costs every packet a lookup, and all their rules must fit in one transaction. */
  static final int PAIRS_OF_LENGTHS = 400;

  private SteeringLimits() {}

  /** The limit that a group of these members is past on any router, if there is one. */
  public static Optional<String> excess(List<Member> members) {
    List<Prefix> prefixes = members.stream().flatMap(member -> member.prefixes().stream()).toList();
    long v4 = prefixes.stream().filter(prefix -> prefix.network().isV4()).count();
    long most = Math.max(v4, prefixes.size() - v4);
    if (most > PREFIXES_PER_FAMILY) {
      return Optional.of(
          "the group has "
              + most
              + " prefixes of one family; a router steers at most "
              + PREFIXES_PER_FAMILY);
    }
    return excessOfLengths("the group", Lengths.of(members).size());
  }

  static Optional<String> excessOfLengths(String user, long pairs) {
    return pairs > PAIRS_OF_LENGTHS
        ? Optional.of(
            user
                + " would use "
                + pairs
                + " pairs of prefix lengths; the limit is "
                + PAIRS_OF_LENGTHS)
        : Optional.empty();
  }
}
