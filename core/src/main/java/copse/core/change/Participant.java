package copse.core.change;

import copse.core.group.Condition;
import copse.core.protocol.Health;
import copse.core.protocol.Wave;
import copse.core.registry.Group;
import copse.core.registry.Part;
import copse.core.registry.Prepared;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.NodeContext;
import copse.core.value.Invariant;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/** What each router of the new structure does to its own state at each step of a change. */
public final class Participant {
  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final Admission admission;

  public Participant(
      NodeContext context, Registry registry, Transitions transitions, Admission admission) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    this.admission = admission;
  }

  /** The part that is done as the wave arrives. */
  Verdict outbound(Wave wave) {
    Wave.Step step = wave.step();
    if (step instanceof Wave.Prepare prepare) {
      return prepare(prepare);
    } else if (step instanceof Wave.Switch switching) {
      return switchOver(wave, switching);
    } else if (step instanceof Wave.Commit) {
      return commit(wave);
    } else if (step instanceof Wave.Abort) {
      return abort(wave);
    }
    throw Invariant.unhandled(step);
  }

  /** Switches toward some members once the children have echoed, unless the epoch has gone. */
  Optional<Verdict.Refuse> inbound(Wave wave, Set<NodeId> members) {
    Group group = registry.get(wave.group());
    if (group.prepared(wave.epoch()).isEmpty()) {
      return Optional.of(overtaken(group));
    }
    transitions.switchOver(group, members);
    return Optional.empty();
  }

  private Verdict prepare(Wave.Prepare prepare) {
    Optional<Part> part = Part.of(prepare.plan(), context.self());
    if (part.isEmpty()) {
      return new Verdict.Refuse(
          new Refusal.RouterFault(
              context.self(), "is not on the structure it was asked to reserve"),
          Optional.empty());
    }
    Part local = part.get();
    prepare.base().ifPresent(transitions::hear);
    Group group = registry.get(prepare.plan().version().id());
    Optional<Verdict> objection = admission.objection(group, prepare, local);
    if (objection.isPresent()) {
      return objection.get();
    }
    Set<NodeId> deferred =
        local.epoch().phase().isWaiting()
            ? Set.of()
            : SwitchOrder.deferred(local, group.running(), context.view());
    transitions.prepare(
        group, new Prepared(local, deferred, prepare.seniority(), context.now()), prepare.age());

    return new Verdict.Proceed(toChildren(local, prepare), false, Set.of(), deferred);
  }

  private Verdict switchOver(Wave wave, Wave.Switch switching) {
    Group group = registry.get(wave.group());
    Optional<Prepared> next = group.prepared(wave.epoch());
    if (next.isEmpty()) {
      return overtaken(group);
    }
    NodeId self = context.self();
    transitions.switchOver(group, switching.before().getOrDefault(self, Set.of()));
    return new Verdict.Proceed(
        SwitchOrder.byChild(switching, next.get().local().plan(), self),
        true,
        switching.after().getOrDefault(self, Set.of()),
        Set.of());
  }

  private Verdict commit(Wave wave) {
    Group group = registry.get(wave.group());
    Optional<Prepared> next = group.prepared(wave.epoch());
    next.ifPresent(prepared -> transitions.commit(group, prepared));
    Optional<Part> held = group.held().filter(local -> local.epoch().equals(wave.epoch()));
    if (held.isEmpty()) {
      return overtaken(group);
    }
    boolean switched = next.filter(prepared -> !prepared.deferred().isEmpty()).isPresent();
    if (switched) {
      breakIfRefused(wave);
    }
    return new Verdict.Proceed(toChildren(held.get(), wave.step()), switched, Set.of(), Set.of());
  }

  /** It is too late to abort, and a structure that lacks next hops must not pass for working. */
  private void breakIfRefused(Wave commit) {
    registry.whenProgrammed(
        commit.group(),
        problems -> {
          Optional<Refusal> fault = context.fault(problems);
          if (fault.isPresent()) {
            transitions.hear(new Health(commit.group(), commit.epoch(), Condition.BROKEN, fault));
          }
        });
  }

  private Verdict abort(Wave wave) {
    Group group = registry.get(wave.group());
    Optional<Prepared> next = group.prepared(wave.epoch());
    if (next.isEmpty()) {
      return Verdict.Proceed.passing(Map.of());
    }
    transitions.abort(group);
    return Verdict.Proceed.passing(toChildren(next.get().local(), wave.step()));
  }

  private Verdict.Refuse overtaken(Group group) {
    return new Verdict.Refuse(new Refusal.Contended(context.self()), group.status());
  }

  private static Map<NodeId, Wave.Step> toChildren(Part local, Wave.Step step) {
    Map<NodeId, Wave.Step> onward = new TreeMap<>();
    local.children().forEach(child -> onward.put(child, step));
    return onward;
  }
}
