package copse.core.ledger;

import copse.core.runtime.Scheduler;
import copse.core.runtime.Timeouts;
import copse.core.value.Invariant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * What would be committed if some dry runs had been real. Each scenario begins as a copy of what is
 * committed, and is forgotten when it has gone unused for a while.
 */
final class Scenarios {
  private static final int MOST = 8;

  private final Scheduler scheduler;
  private final Commitments real;
  private final Map<Long, Scenario> scenarios = new LinkedHashMap<>();

  private record Scenario(Commitments supposed, Scheduler.Timer lapse) {}

  Scenarios(Scheduler scheduler, Commitments real) {
    this.scheduler = scheduler;
    this.real = real;
  }

  /** One that has left no trace here sees what is real. */
  Commitments seenBy(long scenario) {
    return scenarios.containsKey(scenario) ? open(scenario) : real;
  }

  Commitments open(long number) {
    Invariant.holds(number != 0, "0 stands for no scenario");
    Optional<Scenario> known = Optional.ofNullable(scenarios.remove(number));
    known.ifPresent(scenario -> scenario.lapse.cancel());
    if (scenarios.size() == MOST) {
      Objects.requireNonNull(scenarios.remove(scenarios.keySet().iterator().next())).lapse.cancel();
    }
    Commitments supposed = known.map(Scenario::supposed).orElseGet(real::copy);
    scenarios.put(
        number,
        new Scenario(supposed, scheduler.after(Timeouts.SCENARIO, () -> scenarios.remove(number))));
    return supposed;
  }
}
