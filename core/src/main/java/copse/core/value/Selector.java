package copse.core.value;

import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * Which of its members' packets a group carries.
 *
 * @param matches a packet must be of one of these kinds, unless there are none
 * @param multicast the destinations that are copied to every other member, beside the unicast
 */
public record Selector(List<Match> matches, List<Prefix> multicast) {
  /** All unicast between the members, and no multicast. */
  public static final Selector UNICAST = new Selector(List.of(), List.of());

  public Selector {
    matches = matches.stream().distinct().sorted(Comparator.comparing(Match::toString)).toList();
    multicast = multicast.stream().distinct().sorted().toList();

    multicast.forEach(AddressScopes::requireRoutableMulticast);
    Prefix.requireDisjoint(multicast);
  }

  /**
   * Whether two groups on the same sites would contend for a packet. One with matches wins over one
   * without, so those do not.
   */
  public boolean clashesWith(Selector other) {
    return matches.isEmpty()
        ? other.matches.isEmpty()
        : matches.stream().anyMatch(match -> other.matches.stream().anyMatch(match::overlaps));
  }

  /**
   * The packets of both, and perhaps more, as a group carries them while it changes. That may be
   * twice what one group may have.
   */
  public Selector union(Selector other) {
    List<Match> kinds =
        matches.isEmpty() || other.matches.isEmpty()
            ? List.of()
            : Stream.concat(matches.stream(), other.matches.stream()).distinct().toList();
    List<Prefix> both =
        Stream.concat(multicast.stream(), other.multicast.stream()).distinct().toList();
    List<Prefix> ranges =
        both.stream()
            .filter(
                range ->
                    both.stream()
                        .noneMatch(
                            wider -> wider.length() < range.length() && wider.overlaps(range)))
            .toList();
    return new Selector(kinds, ranges);
  }
}
