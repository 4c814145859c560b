package copse.core.value;

import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What an agent can do beyond the first release, or what a group needs of its routers. Features are
 * words, so that an agent can name one that it does not know.
 */
public record Features(SortedSet<String> names) {
  private static final int MOST = 64;
  private static final Pattern WORD = Pattern.compile("[a-z][a-z0-9-]{0,31}");

  public static final Features NONE = of();

  /**
   * Relays payloads unopened, keeps settings that it does not know, and heeds what a group needs.
   * Whatever needs any feature needs this one.
   */
  public static final Features EXTENSIBLE = of("extensible");

  /** Keeps a link that works although routing has left it. */
  public static final Features UNROUTED_LINKS = of("unrouted-links");

  /** Reserves each direction of a link by the members' rates, and holds a member to its own. */
  public static final Features MEMBER_RATES = of("member-rates");

  /** Copies multicast along a structure. */
  public static final Features MULTICAST = of("multicast");

  /** Tells packets apart by protocol, port and DSCP. */
  public static final Features MATCH = of("match");

  /** Sends and watches probes, and names what in its set-up harms a group. */
  public static final Features PROBES = of("probes");

  /** Holds standby links, and fails over to them. */
  public static final Features PROTECTION = of("protection");

  /** Knows priorities, and makes room for a higher one. */
  public static final Features PRIORITY = of("priority");

  /** Tells a dry run whether it would take a group. */
  public static final Features TRIALS = of("trials");

  /** Changes any setting of a live group. */
  public static final Features UPDATE = of("update");

  /** Relays an envelope that has several destinations. */
  public static final Features SHARED_ENVELOPES = of("shared-envelopes");

  /** All that this release can do. */
  public static final Features SUPPORTED =
      EXTENSIBLE
          .and(UNROUTED_LINKS)
          .and(MEMBER_RATES)
          .and(MULTICAST)
          .and(MATCH)
          .and(PROBES)
          .and(PROTECTION)
          .and(PRIORITY)
          .and(TRIALS)
          .and(UPDATE)
          .and(SHARED_ENVELOPES);

  public Features {
    if (names.size() > MOST || !names.stream().allMatch(WORD.asMatchPredicate())) {
      throw new IllegalArgumentException("features are at most " + MOST + " lower-case words");
    }
    names = Collections.unmodifiableSortedSet(new TreeSet<>(names));
  }

  public static Features of(String... names) {
    return new Features(new TreeSet<>(List.of(names)));
  }

  public static Features of(Collection<String> names) {
    return names.isEmpty() ? NONE : new Features(new TreeSet<>(names));
  }

  public boolean isEmpty() {
    return names.isEmpty();
  }

  public Features and(Features more) {
    return covers(more) ? this : of(Stream.concat(names.stream(), more.names.stream()).toList());
  }

  public boolean covers(Features needs) {
    return needs.isEmpty() || names.containsAll(needs.names);
  }

  /** The refusal of a router that has these features, if they are not enough. */
  public Optional<Refusal> shortfall(NodeId router, Features needs) {
    return covers(needs)
        ? Optional.empty()
        : Optional.of(
            new Refusal.NeedsUpgrade(
                router, of(needs.names.stream().filter(name -> !names.contains(name)).toList())));
  }

  @Override
  public String toString() {
    return String.join(", ", names);
  }
}
