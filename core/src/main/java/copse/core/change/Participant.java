package copse.core.change;

import copse.core.group.Plan;
import copse.core.protocol.Wave;
import copse.core.registry.Group;
import copse.core.registry.LocalPlan;
import copse.core.registry.Prepared;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.NodeContext;
import copse.core.value.Invariant;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;

/** What each router of the new structure does to its own state at each step of a change. */
public final class Participant {
  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final Admission admission;
  private final Crankback crankback;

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

  /** The part that is done as the wave arrives. */
  Verdict outbound(Wave wave) {
    Wave.Step step = wave.step();
    if (step instanceof Wave.Prepare prepare) {
      return prepare(prepare);
    } else if (step instanceof Wave.Switch switching) {
      return switchOver(
          wave, switching.before(), plan -> SwitchOrder.byChild(switching, plan, context.self()));
    } else if (step instanceof Wave.Commit) {
      return commit(wave);
    } else if (step instanceof Wave.Abort) {
      return abort(wave);
    }
    throw Invariant.unhandled(step);
  }

  /** The part of a switch that is done once the children have echoed. */
  Verdict inbound(Wave wave, Wave.Switch switching) {
    return switchOver(wave, switching.after(), plan -> Map.of());
  }

  private Verdict prepare(Wave.Prepare prepare) {
    Optional<LocalPlan> part = LocalPlan.of(prepare.plan(), context.self());
    if (part.isEmpty()) {
      return new Verdict.Refuse(
          new Refusal.RouterFault(
              context.self(), "is not on the structure it was asked to reserve"),
          Optional.empty());
    }
    LocalPlan local = part.get();
    prepare.base().ifPresent(transitions::hear);
    Group group = registry.get(prepare.plan().version().id());
    Optional<Verdict> objection = admission.objection(group, prepare, local);
    if (objection.isPresent()) {
      return objection.get();
    }
    Set<NodeId> deferred = SwitchOrder.deferred(local, group, context.view());
    transitions.prepare(
        group, new Prepared(local, deferred, prepare.seniority(), context.now()), prepare.age());
    registry.whenProgrammed(
        group.id(),
        problems ->
            context
                .fault(problems)
                .ifPresent(
                    why ->
                        crankback.note(
                            prepare.plan().version(),
                            Instant.ofEpochMilli(prepare.seniority()),
                            why)));
    return new Verdict.Proceed(toChildren(local, prepare), deferred);
  }

  private Verdict switchOver(
      Wave wave,
      Map<NodeId, Set<NodeId>> members,
      Function<Plan, Map<NodeId, Wave.Switch>> onward) {
    Group group = registry.get(wave.group());
    Optional<Prepared> next = group.prepared(wave.epoch());
    if (next.isEmpty()) {
      return overtaken(group);
    }
    transitions.switchOver(group, members.getOrDefault(context.self(), Set.of()));
    return new Verdict.Proceed(onward.apply(next.get().local().plan()), Set.of());
  }

  private Verdict commit(Wave wave) {
    Group group = registry.get(wave.group());
    group.prepared(wave.epoch()).ifPresent(next -> transitions.commit(group, next));
    return group
        .held()
        .filter(local -> local.epoch().equals(wave.epoch()))
        .<Verdict>map(local -> new Verdict.Proceed(toChildren(local, wave.step()), Set.of()))
        .orElseGet(() -> overtaken(group));
  }

  private Verdict abort(Wave wave) {
    Group group = registry.get(wave.group());
    Optional<Prepared> next = group.prepared(wave.epoch());
    if (next.isEmpty()) {
      return Verdict.Proceed.LEAF;
    }
    transitions.abort(group);
    return new Verdict.Proceed(toChildren(next.get().local(), wave.step()), Set.of());
  }

  private Verdict overtaken(Group group) {
    return new Verdict.Refuse(new Refusal.Contended(context.self()), group.status());
  }

  private static Map<NodeId, Wave.Step> toChildren(LocalPlan local, Wave.Step step) {
    Map<NodeId, Wave.Step> onward = new TreeMap<>();
    local.children().forEach(child -> onward.put(child, step));
    return onward;
  }
}
