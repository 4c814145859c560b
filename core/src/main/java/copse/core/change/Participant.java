package copse.core.change;

import copse.core.group.Epoch;
import copse.core.group.Plan;
import copse.core.protocol.Wave;
import copse.core.registry.Group;
import copse.core.registry.Prepared;
import copse.core.registry.Registry;
import copse.core.registry.Share;
import copse.core.registry.Versions;
import copse.core.runtime.Router;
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
  private final Router router;
  private final Registry registry;
  private final Versions versions;
  private final Admission admission;
  private final Rebuffs rebuffs;

  /** Prepares that wait for a junior rival to commit or give way. */
  private final List<Turn> waiting = new ArrayList<>();

  public Participant(
      Router router, Registry registry, Versions versions, Admission admission, Rebuffs rebuffs) {
    this.router = router;
    this.registry = registry;
    this.versions = versions;
    this.admission = admission;
    this.rebuffs = rebuffs;
  }

  /** Lets the waiting prepares try again. */
  public void resume() {
    List<Turn> waited = List.copyOf(waiting);
    waiting.clear();
    waited.stream().filter(turn -> !turn.isOver()).forEach(this::take);
  }

  void take(Turn turn) {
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

  private void prepare(Turn turn, Wave.Prepare prepare) {
    Optional<Share> share = Share.of(prepare.plan(), router.self());
    if (share.isEmpty()) {
      turn.refuse(
          new Refusal.RouterFault(router.self(), "is not on the structure it was asked to reserve"),
          Optional.empty());
      return;
    }
    prepare.base().ifPresent(versions::hear);
    Group group = registry.get(turn.wave().group());
    Admission.Verdict verdict = admission.judge(group, prepare, share.get());
    if (verdict instanceof Admission.Refuse refuse) {
      turn.refuse(refuse.refusal(), refuse.newer());
    } else if (verdict instanceof Admission.Wait) {
      waiting.add(turn);
    } else {
      Set<NodeId> deferred = SwitchOrder.deferred(share.get(), group.working(), router.view());
      versions.prepare(
          group, new Prepared(share.get(), deferred, prepare.seniority(), router.agenda().now()));
      turn.defer(deferred);
      registry.whenProgrammed(
          group.id(),
          problems -> turn.fault(problems).ifPresent(why -> rebuffs.note(prepare, why)));
      // A full disk refuses an operator's change, but must not keep a group down.
      registry.whenStored(group.id(), turn.task(!prepare.repair()));
      passOn(turn, share.get());
    }
  }

  private void switchOver(Turn turn, Wave.Switch wave) {
    steer(
        turn,
        wave.before(),
        plan -> {
          turn.afterChildren(() -> steer(turn, wave.after(), same -> turn.taskEnded()));
          SwitchOrder.byChild(wave, plan, router.self()).forEach(turn::pass);
          turn.taskEnded();
        });
  }

  /** Switches this router's part, and goes on once the kernel has. */
  private void steer(Turn turn, Map<NodeId, Set<NodeId>> members, Consumer<Plan> then) {
    Group group = registry.get(turn.wave().group());
    Optional<Prepared> next = group.prepared(turn.wave().epoch());
    if (next.isEmpty()) {
      turn.refuse(new Refusal.Contended(router.self()), group.status());
      return;
    }
    versions.prepare(
        group,
        next.get().switched(members.getOrDefault(router.self(), Set.of()), router.agenda().now()));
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

  private void commit(Turn turn) {
    Group group = registry.get(turn.wave().group());
    Epoch epoch = turn.wave().epoch();
    group.prepared(epoch).ifPresent(next -> versions.commit(group, next));
    Optional<Share> held = group.held().filter(share -> share.epoch().equals(epoch));
    if (held.isEmpty()) {
      turn.refuse(new Refusal.Contended(router.self()), group.status());
      return;
    }
    registry.whenStored(group.id(), turn.task(false));
    passOn(turn, held.get());
  }

  private void abort(Turn turn) {
    Wave wave = turn.wave();
    waiting.stream()
        .filter(
            other ->
                other.wave().group().equals(wave.group())
                    && other.wave().epoch().equals(wave.epoch()))
        .forEach(other -> other.refuse(new Refusal.Contended(router.self()), Optional.empty()));
    Group group = registry.get(wave.group());
    group
        .prepared(wave.epoch())
        .ifPresentOrElse(
            next -> {
              versions.abort(group);
              passOn(turn, next.share());
            },
            () -> finish(turn));
  }

  private void passOn(Turn turn, Share share) {
    share.children().forEach(child -> turn.pass(child, turn.wave().step()));
    finish(turn);
  }

  /** Nothing is acknowledged before the kernel has accepted it. */
  private void finish(Turn turn) {
    registry.whenProgrammed(turn.wave().group(), turn.task(true));
    turn.taskEnded();
  }
}
