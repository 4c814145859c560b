package copse.core.ledger;

import copse.core.runtime.Scheduler;
import copse.core.runtime.Timeouts;
import copse.core.value.Invariant;
import copse.core.value.Limits;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * What would be committed if some dry runs had been real. A scenario is a list of suppositions, and
 * is forgotten when it has gone unused for a while. Those in use are played out on a copy of what
 * is committed.
 */
final class Scenarios {
  private static final int MOST_SUPPOSITIONS = 4 * Limits.BOOKINGS_PER_ROUTER;
  private static final int MOST_COPIES = 2;

  private final Scheduler scheduler;
  private final Commitments real;

  /** Both are in the order of their last use. */
  private final Map<Long, Scenario> scenarios = new LinkedHashMap<>();

  private final Map<Long, Commitments> copies = new LinkedHashMap<>();
  private int suppositions;

  private record Scenario(List<Consumer<Commitments>> steps, Scheduler.Timer lapse) {}

  Scenarios(Scheduler scheduler, Commitments real) {
    this.scheduler = scheduler;
    this.real = real;
  }

  void suppose(long number, Consumer<Commitments> step) {
    Invariant.holds(number != 0, "0 stands for no scenario");
    if (suppositions == MOST_SUPPOSITIONS) {
      forget(scenarios.keySet().iterator().next());
    }
    suppositions++;
    use(number).add(step);
    Optional.ofNullable(copies.get(number)).ifPresent(step);
  }

  /** One that has left no trace here sees what is real. */
  Commitments seenBy(long number) {
    if (!scenarios.containsKey(number)) {
      return real;
    }
    List<Consumer<Commitments>> steps = use(number);
    Commitments copy = copies.remove(number);
    if (copy == null) {
      copy = real.copy();
      for (Consumer<Commitments> step : steps) {
        step.accept(copy);
      }
    }
    if (copies.size() == MOST_COPIES) {
      copies.remove(copies.keySet().iterator().next());
    }
    copies.put(number, copy);
    return copy;
  }

  private List<Consumer<Commitments>> use(long number) {
    Optional<Scenario> known = Optional.ofNullable(scenarios.remove(number));
    known.ifPresent(scenario -> scenario.lapse.cancel());
    List<Consumer<Commitments>> steps = known.map(Scenario::steps).orElseGet(ArrayList::new);
    scenarios.put(
        number, new Scenario(steps, scheduler.after(Timeouts.SCENARIO, () -> forget(number))));
    return steps;
  }

  private void forget(long number) {
    Scenario scenario = Objects.requireNonNull(scenarios.remove(number));
    scenario.lapse.cancel();
    suppositions -= scenario.steps.size();
    copies.remove(number);
  }
}
