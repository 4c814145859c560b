package copse.core.value;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Which of its members' packets a group carries.
 *
 * @param matches as the operator gave them
 * @param multicast the destinations that are copied to the other members
 * @param twin those of them that take a second tree
 */
public record Selector(
    List<Match> matches, List<Prefix> multicast, Deliver deliver, List<Prefix> twin) {
  /** All unicast between the members, and no multicast. */
  public static final Selector UNICAST = new Selector(List.of(), List.of());

  public static final Selector NOTHING = new Selector(List.of(Match.NONE), List.of());

  public Selector {
    matches = matches.stream().distinct().sorted(Comparator.comparing(Match::toString)).toList();
    multicast = multicast.stream().distinct().sorted().toList();

    multicast.forEach(AddressScopes::requireRoutableMulticast);
    Prefix.requireDisjoint(multicast);
    if (matches.contains(Match.NONE) && matches.size() + multicast.size() > 1) {
      throw new IllegalArgumentException(
          "--match none carries nothing, so it goes with no other match and no --multicast");
    }
    twin = twin.stream().distinct().sorted().toList();
    if (!multicast.containsAll(twin) || (!twin.isEmpty() && twin.size() == multicast.size())) {
      throw new IllegalArgumentException(
          "--twin is a second range; give the first with --multicast");
    }
  }

  public Selector(List<Match> matches, List<Prefix> multicast, Deliver deliver) {
    this(matches, multicast, deliver, List.of());
  }

  public Selector(List<Match> matches, List<Prefix> multicast) {
    this(matches, multicast, Deliver.LISTENERS);
  }

  /** This with some settings of another. */
  public Selector taking(Set<GroupSetting> settings, Selector other) {
    return new Selector(
            settings.contains(GroupSetting.MATCHES) ? other.matches : matches,
            settings.contains(GroupSetting.MULTICAST) ? other.primary() : primary(),
            settings.contains(GroupSetting.DELIVER) ? other.deliver : deliver)
        .withTwin(settings.contains(GroupSetting.TWIN) ? other.twin : twin);
  }

  /** With these ranges beside the primary ones. */
  public Selector withTwin(List<Prefix> ranges) {
    if (overlap(primary(), ranges)) {
      throw new IllegalArgumentException(
          "--twin needs addresses of its own, and overlaps --multicast");
    }
    return new Selector(
        matches, Stream.concat(primary().stream(), ranges.stream()).toList(), deliver, ranges);
  }

  /** The multicast that takes the group's first tree. */
  public List<Prefix> primary() {
    return multicast.stream().filter(range -> !twin.contains(range)).toList();
  }

  public boolean hasTwin() {
    return !twin.isEmpty();
  }

  /** Whether an address is on the first tree in one, and on the second in the other. */
  public boolean swapsTreesWith(Selector other) {
    return overlap(primary(), other.twin) || overlap(twin, other.primary());
  }

  private static boolean overlap(List<Prefix> some, List<Prefix> others) {
    return some.stream().anyMatch(range -> others.stream().anyMatch(range::overlaps));
  }

  /** A packet must be of one of these kinds, unless there are none. */
  public List<Match.Kind> kinds() {
    return matches.stream()
        .filter(Match.Kind.class::isInstance)
        .map(Match.Kind.class::cast)
        .toList();
  }

  public boolean hasUnicast() {
    return !matches.contains(Match.MULTICAST) && !matches.contains(Match.NONE);
  }

  /** Whether it has multicast that goes only where somebody listens. */
  public boolean isPruned() {
    return !multicast.isEmpty() && deliver == Deliver.LISTENERS;
  }

  /**
   * Whether two groups on the same sites would contend for a unicast packet. One with matches wins
   * over one without, so those do not.
   */
  public boolean clashesWith(Selector other) {
    return hasUnicast()
        && other.hasUnicast()
        && (matches.isEmpty()
            ? other.matches.isEmpty()
            : matches.stream().anyMatch(match -> other.matches.stream().anyMatch(match::overlaps)));
  }

  /**
   * The packets of both, and perhaps more, as a group carries them while it changes. That may be
   * twice what one group may have.
   */
  public Selector union(Selector other) {
    if (matches.contains(Match.NONE) || other.matches.contains(Match.NONE)) {
      return matches.contains(Match.NONE) ? other : this;
    }
    List<Match> kinds = new ArrayList<>();
    if (!kinds().isEmpty() && !other.kinds().isEmpty()) {
      kinds.addAll(kinds());
      kinds.addAll(other.kinds());
    }
    if (!hasUnicast() && !other.hasUnicast()) {
      kinds.add(Match.MULTICAST);
    }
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
    List<Prefix> twins =
        swapsTreesWith(other)
            ? List.of()
            : ranges.stream()
                .filter(range -> twin.contains(range) || other.twin.contains(range))
                .toList();
    return new Selector(kinds, ranges, deliver == other.deliver ? deliver : Deliver.ALWAYS, twins);
  }

  /** Whether two groups on the same sites would contend for any packet. */
  public boolean contendsWith(Selector other) {
    return clashesWith(other) || overlap(multicast, other.multicast);
  }

  /** What a group may keep on its way to the other: this, without what only this one claims. */
  public Selector sharedWith(Selector other) {
    List<Prefix> ranges = new ArrayList<>();
    for (Prefix ours : multicast) {
      other.multicast.stream()
          .filter(ours::overlaps)
          .forEach(theirs -> ranges.add(ours.length() > theirs.length() ? ours : theirs));
    }
    List<Match> kinds = new ArrayList<>();
    for (Match.Kind ours : kinds()) {
      other.kinds().forEach(theirs -> ours.sharedWith(theirs).ifPresent(kinds::add));
    }
    boolean noUnicast = kinds.isEmpty() && !(matches.isEmpty() && other.matches.isEmpty());
    if (noUnicast || !hasUnicast() || !other.hasUnicast()) {
      if (ranges.isEmpty()) {
        return NOTHING;
      }
      kinds.addAll(kinds.isEmpty() ? kinds() : List.of());
      kinds.add(Match.MULTICAST);
    }
    List<Prefix> twins = ranges.stream().filter(range -> overlap(List.of(range), twin)).toList();
    return new Selector(kinds, ranges, deliver, twins.size() == ranges.size() ? List.of() : twins);
  }
}
