package copse.core.delivery;

import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.group.Plan;
import copse.core.probe.Comparison;
import copse.core.probe.ProbeAnswer;
import copse.core.probe.ProbeStep;
import copse.core.probe.Proof;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.structure.Subgraph;
import copse.core.structure.Twin;
import copse.core.value.Invariant;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Function;

/** Tries structures with packets, and takes this router's part when another does. */
public final class Prover {
  private final NodeContext context;
  private final Calls calls;
  private final HoldDowns holdDowns;

  public Prover(NodeContext context, Calls calls, HoldDowns holdDowns) {
    this.context = context;
    this.calls = calls;
    this.holdDowns = holdDowns;
  }

  /**
   * Tries a plan, whether or not it is in the kernels.
   *
   * @param fresh the prefixes that are new to the group
   * @param mayWait whether the group loses nothing by staying off links that have harmed it
   * @param queueing how long messages may wait behind others' without being lost
   */
  public void prove(
      Plan plan,
      Subgraph carrying,
      List<Member> fresh,
      boolean mayWait,
      Duration queueing,
      Consumer<Proof> then) {
    Function<Subgraph, ProbeRun> over =
        links ->
            new ProbeRun(
                context,
                calls,
                plan,
                links,
                Timeouts.ANSWER.plus(queueing),
                why -> then.accept(Proof.UNKNOWN));
    Runnable first = () -> prove(plan, over.apply(carrying), fresh, mayWait, then);
    // A twin carries no unicast to compare, so its routers are only surveyed. So are a booking's
    // standby routers, whose kernels get no say before its start.
    plan.structure()
        .twin()
        .map(Twin::tree)
        .or(
            () ->
                Optional.of(plan.structure().reserved())
                    .filter(all -> plan.epoch().phase().isWaiting() && !all.equals(carrying)))
        .ifPresentOrElse(
            others ->
                over.apply(others)
                    .survey(
                        List.of(),
                        mayWait,
                        faults -> then.accept(Proof.of(faults)),
                        any -> first.run()),
            first);
  }

  private static void prove(
      Plan plan, ProbeRun run, List<Member> fresh, boolean mayWait, Consumer<Proof> then) {
    run.survey(
        fresh,
        mayWait,
        faults -> then.accept(Proof.of(faults)),
        surveys -> {
          Comparison comparison = new Comparison(run.ways(), surveys);
          if (comparison.probes().isEmpty() || !plan.version().spec().selector().hasUnicast()) {
            then.accept(Proof.of(List.of()));
          } else {
            run.send(
                comparison.script(),
                comparison.probes(),
                comparison::isSettled,
                seen -> then.accept(comparison.proof(seen)));
          }
        });
  }

  public void answer(Call.Probe probe, Consumer<Response.Result> reply) {
    if (probe.step() instanceof ProbeStep.Survey survey) {
      holdDowns
          .against(probe.group(), survey.neighbours())
          .filter(fault -> survey.mayWait())
          .ifPresentOrElse(
              fault -> reply.accept(new Response.Declined(fault)),
              () -> take(probe, answer -> reply.accept(surveyed(survey, answer))));
    } else if (probe.step() instanceof ProbeStep.End) {
      take(probe, unawaited -> {});
    } else if (probe.step() instanceof ProbeStep.Watch
        || probe.step() instanceof ProbeStep.Send
        || probe.step() instanceof ProbeStep.Read) {
      take(probe, answer -> reply.accept(new Response.Probed(answer)));
    } else {
      throw Invariant.unhandled(probe.step());
    }
  }

  private void take(Call.Probe probe, Consumer<ProbeAnswer> then) {
    context.await(
        ticket -> new Effect.Probe(ticket, probe.group(), probe.step()),
        Event.Probed.class,
        probed -> then.accept(probed.answer()));
  }

  /** Where routing has several next hops, the others' traffic is moved. */
  private Response.Result surveyed(ProbeStep.Survey survey, ProbeAnswer answer) {
    if (answer instanceof ProbeAnswer.Unfit unfit) {
      return new Response.Declined(
          new Refusal.PathFault(context.self(), List.of(), unfit.problem()));
    } else if (answer instanceof ProbeAnswer.Surveyed found) {
      return new Response.Probed(withDetours(survey, found));
    } else if (answer instanceof ProbeAnswer.Unable || answer instanceof ProbeAnswer.Seen) {
      return new Response.Probed(answer);
    }
    throw Invariant.unhandled(answer);
  }

  private ProbeAnswer withDetours(ProbeStep.Survey survey, ProbeAnswer.Surveyed found) {
    Set<NodeId> detours = new TreeSet<>(found.detours());
    survey
        .nextHops()
        .forEach(
            (member, next) -> {
              if (context
                  .view()
                  .table()
                  .route(member)
                  .filter(route -> List.copyOf(route.nextHops()).equals(List.of(next)))
                  .isEmpty()) {
                detours.add(member);
              }
            });
    return new ProbeAnswer.Surveyed(found.addresses(), found.mtus(), found.filtering(), detours);
  }
}
