package copse.core.change;

import copse.core.group.Charter;
import copse.core.protocol.Wave;
import copse.core.runtime.Agenda;
import copse.core.runtime.Router;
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
public final class Rebuffs {
  private static final Duration SHORTEST = Duration.ofSeconds(2);
  private static final Duration LONGEST = Duration.ofSeconds(15);

  private final Router router;
  private final Map<Demand, Rebuff> rebuffs = new HashMap<>();

  private record Rebuff(Refusal why, Agenda.Timer end) {}

  public Rebuffs(Router router) {
    this.router = router;
  }

  /**
   * Remembers a refusal for as long as the change has been tried, which outlasts the pause before
   * its next attempt. A member cannot be gone round, so its refusal is not remembered.
   */
  void note(Wave.Prepare prepare, Refusal why) {
    Charter charter = prepare.plan().charter();
    if (!charter.spec().includes(router.self())) {
      Demand demand = charter.demand();
      Duration tried = router.agenda().since(Instant.ofEpochMilli(prepare.seniority()));
      Duration term = Collections.min(List.of(LONGEST, tried.abs().plus(SHORTEST)));
      Agenda.Timer end = router.agenda().after(term, () -> rebuffs.remove(demand));
      Optional.ofNullable(rebuffs.put(demand, new Rebuff(why, end)))
          .ifPresent(earlier -> earlier.end.cancel());
    }
  }

  Optional<Refusal> obstacle(Demand demand) {
    return rebuffs.isEmpty()
        ? Optional.empty()
        : Optional.ofNullable(rebuffs.get(demand)).map(Rebuff::why);
  }
}
