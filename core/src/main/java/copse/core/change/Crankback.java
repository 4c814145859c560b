package copse.core.change;

import copse.core.group.GroupVersion;
import copse.core.protocol.Wave;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Scheduler;
import copse.core.value.Demand;
import copse.core.value.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The demands that this router has just refused to carry through, for a cause that a search does
 * not see link by link: a shared port, a limit or its kernel. The next search goes round it.
 */
public final class Crankback {
  private static final Duration SHORTEST = Duration.ofSeconds(2);
  private static final Duration LONGEST = Duration.ofSeconds(15);

  private final NodeContext context;
  private final Map<Demand, Rebuff> crankback = new HashMap<>();

  private record Rebuff(Refusal why, Scheduler.Timer end) {}

  public Crankback(NodeContext context) {
    this.context = context;
  }

  /**
   * Remembers a refusal for as long as the change has been tried, which outlasts the pause before
   * its next attempt. A member cannot be gone round, so its refusal is not remembered.
   */
  void note(Wave.Prepare prepare, Refusal why) {
    GroupVersion version = prepare.plan().version();
    if (!version.spec().includes(context.self())) {
      Demand demand = version.demand();
      Duration tried = context.scheduler().since(Instant.ofEpochMilli(prepare.seniority()));
      Duration term = Collections.min(List.of(LONGEST, tried.abs().plus(SHORTEST)));
      Scheduler.Timer end = context.scheduler().after(term, () -> crankback.remove(demand));
      Optional.ofNullable(crankback.put(demand, new Rebuff(why, end)))
          .ifPresent(earlier -> earlier.end.cancel());
    }
  }

  Optional<Refusal> obstacle(Demand demand) {
    return crankback.isEmpty()
        ? Optional.empty()
        : Optional.ofNullable(crankback.get(demand)).map(Rebuff::why);
  }
}
