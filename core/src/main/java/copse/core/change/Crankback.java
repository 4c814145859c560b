package copse.core.change;

import copse.core.group.GroupVersion;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Scheduler;
import copse.core.runtime.Timeouts;
import copse.core.value.Bandwidth;
import copse.core.value.Demand;
import copse.core.value.GroupId;
import copse.core.value.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * The demands that this router has just refused to carry through, for a cause that a search does
 * not see link by link: a shared port, a limit or its kernel. The next search goes round it.
 */
public final class Crankback {

  private final NodeContext context;
  private final Map<Key, Remembered> refusals = new HashMap<>();

  /** What stays the same while a sized group searches again and again. */
  private record Key(GroupId group, Bandwidth bandwidth) {
    Key(Demand demand) {
      this(demand.group(), demand.peak().isZero() ? demand.bandwidth() : Bandwidth.ZERO);
    }
  }

  private record Remembered(Refusal why, Scheduler.Timer end) {}

  public Crankback(NodeContext context) {
    this.context = context;
  }

  /**
   * Remembers a refusal for as long as the change has been tried, which outlasts the pause before
   * its next attempt. A member cannot be gone round, so its refusal is not remembered.
   */
  void note(GroupVersion version, Instant firstTried, Refusal why) {
    if (!version.spec().includes(context.self())) {
      Key demand = new Key(version.demand());
      Duration tried = context.scheduler().since(firstTried);
      Duration term =
          Timeouts.least(Timeouts.LONGEST_CRANKBACK, tried.abs().plus(Timeouts.CRANKBACK));
      Scheduler.Timer end = context.scheduler().after(term, () -> refusals.remove(demand));
      Optional.ofNullable(refusals.put(demand, new Remembered(why, end)))
          .ifPresent(earlier -> earlier.end.cancel());
    }
  }

  Optional<Refusal> obstacle(Demand demand) {
    return Optional.ofNullable(refusals.get(new Key(demand))).map(Remembered::why);
  }
}
