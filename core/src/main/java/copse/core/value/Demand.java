package copse.core.value;

import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;

/**
 * What a search asks of each link. What the group already holds there counts as free for it.
 *
 * @param bandwidth in each direction
 * @param peak in one direction at least, whichever that is
 * @param misfits links to go round, since they proved too small for their share of a structure
 */
public record Demand(
    GroupId group,
    Bandwidth bandwidth,
    boolean exclusive,
    Features needs,
    Bandwidth peak,
    Map<Link, Refusal> misfits) {
  public Demand {
    misfits = misfits.isEmpty() ? Map.of() : Collections.unmodifiableMap(new TreeMap<>(misfits));
  }

  public Demand(GroupId group, Bandwidth bandwidth, boolean exclusive, Features needs) {
    this(group, bandwidth, exclusive, needs, Bandwidth.ZERO, Map.of());
  }

  /** What is certain before any structure is known. */
  public static Demand of(GroupId group, GroupSpec spec) {
    return new Demand(group, spec.bandwidth(), spec.exclusive(), spec.needs());
  }
}
