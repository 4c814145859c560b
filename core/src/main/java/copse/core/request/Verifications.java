package copse.core.request;

import copse.core.api.Effect;
import copse.core.api.Event;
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
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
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
  private final Map<Long, Consumer<Response.Result>> diagnosing = new HashMap<>();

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
                new Call.Verify(group.id(), plan.epoch()),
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
                            problems, List.of(), Optional.of("not every router answered"), false));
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
                            problems(results, List.of()),
                            List.of(),
                            Optional.empty(),
                            areProbesDue(results)))));
  }

  public void answer(Call.Diagnose diagnose, Consumer<Response.Result> reply) {
    long ticket = context.nextSerial();
    diagnosing.put(ticket, reply);
    context.emit(new Effect.Diagnose(ticket, diagnose.group()));
  }

  public void receive(Event.Diagnosed diagnosed) {
    Objects.requireNonNull(diagnosing.remove(diagnosed.ticket()), "an effect completes once")
        .accept(new Response.Findings(diagnosed.hazards(), diagnosed.probesDue()));
  }

  public void answer(Call.Verify verify, Consumer<Response.Result> reply) {
    if (registry
        .get(verify.group())
        .working()
        .filter(local -> local.epoch().equals(verify.epoch()))
        .isEmpty()) {
      reply.accept(
          new Response.Findings(List.of("its agent does not hold this version of the structure")));
    } else {
      context.await(
          ticket -> new Effect.Verify(ticket, verify.group()),
          problems -> reply.accept(new Response.Findings(problems)));
    }
  }

  /** Probes need every router, and would wait long for one that is silent. */
  private static boolean areProbesDue(SortedMap<NodeId, Response.Result> results) {
    return results.values().stream().allMatch(Response.Findings.class::isInstance)
        && results.values().stream().anyMatch(result -> ((Response.Findings) result).probesDue());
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
    return new Reply.Verified(problems, outcome.results(), outcome.unprobed(), false);
  }
}
