package copse.core.request;

import copse.core.api.Effect;
import copse.core.api.Reply;
import copse.core.group.GroupView;
import copse.core.group.Plan;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.core.value.Selector;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Has each router of a structure compare its kernel with the plan, and then has probes sent along
 * it.
 */
public final class Verifications {

  private final NodeContext context;
  private final Registry registry;
  private final Calls calls;
  private final Probing probing;

  public Verifications(NodeContext context, Registry registry, Calls calls, Probing probing) {
    this.probing = probing;
    this.context = context;
    this.registry = registry;
    this.calls = calls;
  }

  public void verify(Group group, Consumer<Reply> reply) {
    withPlan(
        group,
        reply,
        plan ->
            calls.askAll(
                plan.routers(),
                new Call.Check(group.id(), plan.epoch()),
                Timeouts.VERIFY,
                results -> {
                  SortedMap<NodeId, List<String>> problems =
                      problems(results, List.of("its agent did not answer"));
                  if (results.values().stream().allMatch(Response.Findings.class::isInstance)) {
                    Selector selector =
                        group
                            .version()
                            .map(known -> known.spec().selector())
                            .orElse(Selector.UNICAST);
                    probing.probe(
                        group.id(),
                        plan.routers(),
                        selector,
                        outcome -> reply.accept(verified(problems, outcome)));
                  } else {
                    reply.accept(
                        new Reply.Verified(
                            problems, List.of(), Optional.of("not every router answered")));
                  }
                }));
  }

  /**
   * Asks only what other software does to the group. A router that does not say has found nothing.
   */
  public void diagnose(Group group, Consumer<Reply> reply) {
    withPlan(
        group,
        reply,
        plan ->
            calls.askAll(
                plan.routers(),
                new Call.Diagnose(group.id()),
                Timeouts.DIAGNOSIS,
                results ->
                    reply.accept(
                        new Reply.Verified(
                            problems(results, List.of()), List.of(), Optional.empty()))));
  }

  public void answer(Call.Diagnose diagnose, Consumer<Response.Result> reply) {
    context.await(
        ticket -> new Effect.Diagnose(ticket, diagnose.group()),
        hazards -> reply.accept(new Response.Findings(hazards)));
  }

  public void answer(Call.Check check, Consumer<Response.Result> reply) {
    if (registry
        .get(check.group())
        .working()
        .filter(local -> local.epoch().equals(check.epoch()))
        .isEmpty()) {
      reply.accept(
          new Response.Findings(List.of("its agent does not hold this version of the structure")));
    } else {
      context.await(
          ticket -> new Effect.Inspect(ticket, check.group()),
          problems -> reply.accept(new Response.Findings(problems)));
    }
  }

  private static void withPlan(Group group, Consumer<Reply> reply, Consumer<Plan> then) {
    String none = "group '" + group.id().name() + "' has no structure to verify at the moment";
    group
        .view()
        .flatMap(GroupView::plan)
        .ifPresentOrElse(
            then,
            () -> reply.accept(new Reply.Refused(new Refusal.Invalid(Optional.empty(), none))));
  }

  private static SortedMap<NodeId, List<String>> problems(
      SortedMap<NodeId, Response.Result> results, List<String> ifSilent) {
    SortedMap<NodeId, List<String>> problems = new TreeMap<>();
    results.forEach(
        (router, result) ->
            problems.put(
                router,
                result instanceof Response.Findings findings ? findings.problems() : ifSilent));
    return problems;
  }

  /** A router gets the first fault that the probes found there; the others are in their results. */
  private static Reply verified(SortedMap<NodeId, List<String>> problems, Probing.Outcome outcome) {
    Set<NodeId> blamed = new HashSet<>();
    outcome.results().stream()
        .flatMap(result -> result.firstFault().stream())
        .filter(fault -> blamed.add(fault.router()))
        .forEach(
            fault ->
                problems.merge(
                    fault.router(),
                    List.of(fault.problem()),
                    (found, more) -> Stream.concat(found.stream(), more.stream()).toList()));
    return new Reply.Verified(problems, outcome.results(), outcome.unprobed());
  }
}
