package copse.core.value;

import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * What a search asks of each link. What the group already holds there counts as free for it.
 *
 * @param bandwidth in each direction
 * @param peak in one direction at least, whichever that is
 * @param misfits links to go round, since they proved too small for their share of a structure
 * @param displacing what groups of this priority and lower hold counts as free too
 */
public record Demand(
    GroupId group,
    Bandwidth bandwidth,
    boolean exclusive,
    Features needs,
    Bandwidth peak,
    Map<Link, Refusal> misfits,
    Priority priority,
    Optional<Priority> displacing) {
  public Demand {
    if (displacing.filter(victims -> !priority.isAbove(victims)).isPresent()) {
      throw new IllegalArgumentException("a group displaces only those of a lower priority");
    }
    misfits = misfits.isEmpty() ? Map.of() : Collections.unmodifiableMap(new TreeMap<>(misfits));
  }

  public Demand(GroupId group, Bandwidth bandwidth, boolean exclusive, Features needs) {
    this(
        group,
        bandwidth,
        exclusive,
        needs,
        Bandwidth.ZERO,
        Map.of(),
        Priority.DEFAULT,
        Optional.empty());
  }

  /** What is certain before any structure is known. */
  public static Demand of(GroupId group, GroupSpec spec) {
    return new Demand(
        group,
        spec.bandwidth(),
        spec.exclusive(),
        spec.needs(),
        Bandwidth.ZERO,
        Map.of(),
        spec.priority(),
        Optional.empty());
  }

  public Demand displacing(Optional<Priority> victims) {
    return new Demand(group, bandwidth, exclusive, needs, peak, misfits, priority, victims);
  }

  public boolean mayDisplace(Demand other) {
    return !other.group.equals(group)
        && displacing.filter(highest -> !other.priority.isAbove(highest)).isPresent();
  }
}
