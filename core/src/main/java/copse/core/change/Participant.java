package copse.core.change;

import copse.core.group.Epoch;
import copse.core.group.Plan;
import copse.core.protocol.Wave;
import copse.core.registry.Group;
import copse.core.registry.LocalPlan;
import copse.core.registry.Prepared;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.NodeContext;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** What each router of the new structure does at each step of a change. */
public final class Participant {
  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final Admission admission;
  private final Crankback crankback;

  /** Prepares that wait for a junior rival to commit or give way. */
  private final List<PendingWave> waiting = new ArrayList<>();

  public Participant(
      NodeContext context,
      Registry registry,
      Transitions transitions,
      Admission admission,
      Crankback crankback) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    this.admission = admission;
    this.crankback = crankback;
  }

  /** Lets the waiting prepares try again. */
  public void resume() {
    List<PendingWave> waited = List.copyOf(waiting);
    waiting.clear();
    waited.stream().filter(turn -> !turn.isOver()).forEach(this::take);
  }

  void take(PendingWave turn) {
    Wave.Step step = turn.wave().step();
    if (step instanceof Wave.Prepare prepare) {
      prepare(turn, prepare);
    } else if (step instanceof Wave.Switch switching) {
      switchOver(turn, switching);
    } else if (step instanceof Wave.Commit) {
      commit(turn);
    } else {
      abort(turn);
    }
  }

  private void prepare(PendingWave turn, Wave.Prepare prepare) {
    Optional<LocalPlan> share = LocalPlan.of(prepare.plan(), context.self());
    if (share.isEmpty()) {
      turn.refuse(
          new Refusal.RouterFault(
              context.self(), "is not on the structure it was asked to reserve"),
          Optional.empty());
      return;
    }
    prepare.base().ifPresent(transitions::hear);
    Group group = registry.get(turn.wave().group());
    Admission.Verdict verdict = admission.judge(group, prepare, share.get());
    if (verdict instanceof Admission.Refuse refuse) {
      turn.refuse(refuse.refusal(), refuse.newer());
    } else if (verdict instanceof Admission.Wait) {
      waiting.add(turn);
    } else {
      Set<NodeId> deferred = SwitchOrder.deferred(share.get(), group.working(), context.view());
      transitions.prepare(
          group,
          new Prepared(share.get(), deferred, prepare.seniority(), context.scheduler().now()));
      turn.defer(deferred);
      registry.whenProgrammed(
          group.id(),
          problems -> turn.fault(problems).ifPresent(why -> crankback.note(prepare, why)));
      // A full disk refuses an operator's change, but must not keep a group down.
      registry.whenStored(group.id(), turn.task(!prepare.repair()));
      passOn(turn, share.get());
    }
  }

  private void switchOver(PendingWave turn, Wave.Switch wave) {
    steer(
        turn,
        wave.before(),
        plan -> {
          turn.afterChildren(() -> steer(turn, wave.after(), same -> turn.taskEnded()));
          SwitchOrder.byChild(wave, plan, context.self()).forEach(turn::pass);
          turn.taskEnded();
        });
  }

  /** Switches this router's part, and goes on once the kernel has. */
  private void steer(PendingWave turn, Map<NodeId, Set<NodeId>> members, Consumer<Plan> then) {
    Group group = registry.get(turn.wave().group());
    Optional<Prepared> next = group.prepared(turn.wave().epoch());
    if (next.isEmpty()) {
      turn.refuse(new Refusal.Contended(context.self()), group.status());
      return;
    }
    transitions.prepare(
        group,
        next.get()
            .switched(members.getOrDefault(context.self(), Set.of()), context.scheduler().now()));
    registry.whenProgrammed(
        group.id(),
        turn.task(true)
            .andThen(
                problems -> {
                  if (!turn.isOver()) {
                    then.accept(next.get().share().plan());
                  }
                }));
  }

  private void commit(PendingWave turn) {
    Group group = registry.get(turn.wave().group());
    Epoch epoch = turn.wave().epoch();
    group.prepared(epoch).ifPresent(next -> transitions.commit(group, next));
    Optional<LocalPlan> held = group.held().filter(share -> share.epoch().equals(epoch));
    if (held.isEmpty()) {
      turn.refuse(new Refusal.Contended(context.self()), group.status());
      return;
    }
    registry.whenStored(group.id(), turn.task(false));
    passOn(turn, held.get());
  }

  private void abort(PendingWave turn) {
    Wave wave = turn.wave();
    waiting.stream()
        .filter(
            other ->
                other.wave().group().equals(wave.group())
                    && other.wave().epoch().equals(wave.epoch()))
        .forEach(other -> other.refuse(new Refusal.Contended(context.self()), Optional.empty()));
    Group group = registry.get(wave.group());
    group
        .prepared(wave.epoch())
        .ifPresentOrElse(
            next -> {
              transitions.abort(group);
              passOn(turn, next.share());
            },
            () -> finish(turn));
  }

  private void passOn(PendingWave turn, LocalPlan share) {
    share.children().forEach(child -> turn.pass(child, turn.wave().step()));
    finish(turn);
  }

  /** Nothing is acknowledged before the kernel has accepted it. */
  private void finish(PendingWave turn) {
    registry.whenProgrammed(turn.wave().group(), turn.task(true));
    turn.taskEnded();
  }
}
