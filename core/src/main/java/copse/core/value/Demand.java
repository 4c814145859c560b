package copse.core.value;

import java.util.Collections;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * What a search asks of each link. What the group already holds there counts as free for it.
 *
 * @param bandwidth in each direction
 * @param protocol the lowest number that the routers' agents may have
 * @param peak in one direction at least, whichever that is
 * @param misfits links to go round, since they would not take their share of a structure
 * @param refusers routers to go round, since they would not take the group
 * @param takesDamped whether links that are held back for flapping will do
 * @param displacing what groups of this priority and lower hold counts as free too
 * @param scenario for a dry run that is to see what others would have done, the number that they
 *     share; otherwise 0
 */
public record Demand(
    GroupId group,
    Bandwidth bandwidth,
    boolean exclusive,
    int protocol,
    Avoid avoid,
    Bandwidth peak,
    Map<Link, Refusal> misfits,
    Map<NodeId, Refusal> refusers,
    boolean takesDamped,
    Priority priority,
    Optional<Priority> displacing,
    Term term,
    long scenario) {
  public Demand {
    if (displacing.filter(victims -> !priority.isAbove(victims)).isPresent()) {
      throw new IllegalArgumentException("a group displaces only those of a lower priority");
    }
    misfits = misfits.isEmpty() ? Map.of() : Collections.unmodifiableMap(new TreeMap<>(misfits));
    refusers = refusers.isEmpty() ? Map.of() : Collections.unmodifiableMap(new TreeMap<>(refusers));
  }

  public Demand(GroupId group, Bandwidth bandwidth, boolean exclusive) {
    this(group, bandwidth, exclusive, Protocol.NUMBER, Avoid.NOTHING, Priority.DEFAULT, Term.OPEN);
  }

  private Demand(
      GroupId group,
      Bandwidth bandwidth,
      boolean exclusive,
      int protocol,
      Avoid avoid,
      Priority priority,
      Term term) {
    this(
        group,
        bandwidth,
        exclusive,
        protocol,
        avoid,
        Bandwidth.ZERO,
        Map.of(),
        Map.of(),
        false,
        priority,
        Optional.empty(),
        term,
        0);
  }

  /** What is certain before any structure is known. */
  public static Demand of(GroupId group, GroupSpec spec, Phase phase) {
    return new Demand(
        group,
        spec.bandwidth(),
        spec.exclusive(),
        phase.isBorrowing() ? Protocol.NUMBER : spec.protocol(),
        spec.goal().avoid(),
        spec.priority(),
        Term.of(spec, group.created(), phase));
  }

  /** The same for a group that is only planned. */
  public static Demand of(GroupId group, Goal goal) {
    return new Demand(
        group,
        Limits.LEAST_BANDWIDTH,
        false,
        Protocol.NUMBER,
        goal.avoid(),
        Priority.DEFAULT,
        Term.OPEN);
  }

  public Demand avoiding(Map<Link, Refusal> links, Map<NodeId, Refusal> routers) {
    return new Demand(
        group,
        bandwidth,
        exclusive,
        protocol,
        avoid,
        peak,
        links,
        routers,
        takesDamped,
        priority,
        displacing,
        term,
        scenario);
  }

  public Demand conceding(boolean dampedLinks, Optional<Priority> victims) {
    return new Demand(
        group,
        bandwidth,
        exclusive,
        protocol,
        avoid,
        peak,
        misfits,
        refusers,
        dampedLinks,
        priority,
        victims,
        term,
        scenario);
  }

  public Demand during(Term time, long dryRuns) {
    return new Demand(
        group,
        bandwidth,
        exclusive,
        protocol,
        avoid,
        peak,
        misfits,
        refusers,
        takesDamped,
        priority,
        displacing,
        time,
        dryRuns);
  }

  public Demand displacing(Optional<Priority> victims) {
    return conceding(takesDamped, victims);
  }

  /**
   * Adds what any link of a tree must carry, so that a search passes by the links that are plainly
   * too small. A link parts the members in two, and one part sends at least half of all.
   */
  public Demand atLeast(Rates.PerMember rates, List<NodeId> members) {
    LongSummaryStatistics send = statistics(rates.send(), members);
    long leastReceive = statistics(rates.receive(), members).getMin();
    return new Demand(
        group,
        new Bandwidth(Math.min(send.getMin(), leastReceive)),
        exclusive,
        protocol,
        avoid,
        new Bandwidth(Math.min(Math.max(send.getMax(), send.getSum() / 2), leastReceive)),
        misfits,
        refusers,
        takesDamped,
        priority,
        displacing,
        term,
        scenario);
  }

  /** Why the search is to go round a link, or a router at its ends. */
  public Optional<Refusal> avoids(Link link) {
    return Optional.ofNullable(misfits.get(link))
        .or(() -> Optional.ofNullable(refusers.get(link.a())))
        .or(() -> Optional.ofNullable(refusers.get(link.b())));
  }

  /** Whether a link's two directions may get different rates, as with a rate for each member. */
  public boolean isDirected() {
    return bandwidth.isZero() || !peak.isZero();
  }

  /** Whether two groups cannot share a link, whatever room it has. */
  public boolean excludes(Demand other) {
    return !other.group.equals(group) && (exclusive || other.exclusive);
  }

  public boolean mayDisplace(Demand other) {
    return !other.group.equals(group)
        && displacing.filter(highest -> !other.priority.isAbove(highest)).isPresent();
  }

  private static LongSummaryStatistics statistics(RateTable table, List<NodeId> members) {
    return members.stream()
        .map(table::rate)
        .mapToLong(Bandwidth::bitsPerSecond)
        .summaryStatistics();
  }
}
