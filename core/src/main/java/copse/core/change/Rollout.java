package copse.core.change;

import copse.core.group.Plan;
import copse.core.protocol.Echo;
import copse.core.protocol.Wave;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.NodeContext;
import copse.core.value.Link;
import copse.core.value.Refusal;
import java.time.Duration;
import java.util.Iterator;
import java.util.Set;
import java.util.function.Consumer;

/** Puts one plan into effect from its author: prepare, switch and commit, or else abort. */
final class Rollout {
  /** Lets packets that are on the old links arrive before those are released. */
  private static final Duration LINGER = Duration.ofMillis(100);

  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final Waves waves;
  private final Plan plan;
  private final Consumer<Outcome> then;
  private int number;

  /** The outcome is a failure only if the plan was committed nowhere. */
  Rollout(
      NodeContext context,
      Registry registry,
      Transitions transitions,
      Waves waves,
      Plan plan,
      Consumer<Outcome> then) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    this.waves = waves;
    this.plan = plan;
    this.then = then;
  }

  void start(Wave.Prepare prepare) {
    require(prepare, echo -> switchOver(SwitchOrder.waves(plan, echo.deferred()).iterator()));
  }

  private void switchOver(Iterator<Wave.Switch> remaining) {
    if (remaining.hasNext()) {
      require(remaining.next(), echo -> switchOver(remaining));
      return;
    }
    Set<Link> links = plan.blueprint().structure().links().keySet();
    boolean dropsLinks =
        group()
            .working()
            .filter(old -> !links.containsAll(old.plan().blueprint().structure().links().keySet()))
            .isPresent();
    context.scheduler().after(dropsLinks ? LINGER : Duration.ZERO, this::commit);
  }

  /** The point of no return. A router that misses the wave finds out from its neighbours. */
  private void commit() {
    if (group().prepared(plan.epoch()).isEmpty()) {
      abort(new Refusal.Contended(context.self()));
      return;
    }
    send(
        new Wave.Commit(),
        echo -> {
          echo.newer().ifPresent(transitions::learn);
          then.accept(
              new Outcome.Built(
                  plan, echo.refusal().filter(Refusal.Contended.class::isInstance).isPresent()));
        });
  }

  private void require(Wave.Step step, Consumer<Echo> accepted) {
    send(
        step,
        echo -> {
          echo.refusal().ifPresentOrElse(this::abort, () -> accepted.accept(echo));
          echo.newer().ifPresent(transitions::learn);
        });
  }

  private void abort(Refusal why) {
    send(new Wave.Abort(), echo -> then.accept(new Outcome.Failed(why, plan.absent(), true)));
  }

  private void send(Wave.Step step, Consumer<Echo> echoed) {
    waves.start(new Wave(plan.version().id(), plan.epoch(), number++, step), echoed);
  }

  private Group group() {
    return registry.get(plan.version().id());
  }
}
