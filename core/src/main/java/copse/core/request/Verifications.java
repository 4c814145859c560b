package copse.core.request;

import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.api.Reply;
import copse.core.delivery.ProbeRun;
import copse.core.group.GroupView;
import copse.core.group.Plan;
import copse.core.probe.Probe;
import copse.core.probe.ProbeResult;
import copse.core.probe.Script;
import copse.core.probe.Trails;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.registry.Group;
import copse.core.registry.Part;
import copse.core.registry.Registry;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.structure.Subgraph;
import copse.core.value.Bandwidth;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Hazard;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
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
  /** Below this, a large packet would keep the group's own waiting for over 50 ms. */
  private static final Bandwidth LEAST_FOR_LARGE = new Bandwidth(256_000);

  private final NodeContext context;
  private final Registry registry;
  private final Calls calls;

  public Verifications(NodeContext context, Registry registry, Calls calls) {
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
                results -> afterTables(group.id(), plan, results, reply)));
  }

  private void afterTables(
      GroupId id, Plan plan, SortedMap<NodeId, Response.Result> results, Consumer<Reply> reply) {
    SortedMap<NodeId, List<String>> problems =
        problems(results, List.of("its agent did not answer"));
    Consumer<String> unprobed =
        why -> reply.accept(new Reply.Verified(problems, List.of(), Optional.of(why)));
    // Probes follow the group's packets, so they would blame every router for leaving the
    // structure.
    Consumer<Runnable> ifOnStructure =
        then -> {
          Optional<GroupView> view = registry.get(id).view();
          Optional<Refusal.PathFault> aside = view.flatMap(Verifications::whyAside);
          if (aside.isPresent()) {
            add(problems, aside.get().router(), aside.get().problem());
            unprobed.accept("the group has stepped aside to ordinary routes");
          } else if (view.flatMap(GroupView::plan)
              .filter(now -> now.epoch().equals(plan.epoch()))
              .isEmpty()) {
            String changed = "group '" + id.name() + "' changed while it was verified; try again";
            reply.accept(new Reply.Refused(new Refusal.Invalid(Optional.empty(), changed)));
          } else {
            then.run();
          }
        };
    if (results.values().stream().allMatch(Response.Findings.class::isInstance)) {
      ifOnStructure.accept(
          () ->
              probe(
                  registry.get(id),
                  plan,
                  unprobed,
                  probes -> ifOnStructure.accept(() -> reply.accept(verified(problems, probes)))));
    } else {
      unprobed.accept("not every router answered");
    }
  }

  private static Optional<Refusal.PathFault> whyAside(GroupView group) {
    return group
        .trouble()
        .filter(any -> group.bypassed())
        .filter(Refusal.PathFault.class::isInstance)
        .map(Refusal.PathFault.class::cast);
  }

  private void probe(
      Group group, Plan plan, Consumer<String> unprobed, Consumer<List<ProbeResult>> then) {
    GroupSpec spec = plan.version().spec();
    boolean isSlow =
        Stream.concat(
                Stream.of(spec.bandwidth()),
                spec.memberRates().stream()
                    .flatMap(rates -> spec.nodes().stream().map(rates.send()::rate)))
            .anyMatch(rate -> !rate.isZero() && LEAST_FOR_LARGE.exceeds(rate));
    Subgraph carrying =
        group
            .held()
            .filter(part -> part.plan().equals(plan))
            .filter(part -> !part.failed().isEmpty() && plan.structure().twin().isEmpty())
            .map(Part::remaining)
            .orElse(plan.structure().working());
    ProbeRun run = new ProbeRun(context, calls, plan, carrying, Timeouts.PROBE_STEP, unprobed);
    run.survey(
        List.of(),
        false,
        faults -> unprobed.accept(faults.get(0).problem()),
        surveys -> {
          List<Probe> probes = Trails.choose(surveys, spec.selector(), !isSlow);
          run.send(
              Script.VERIFICATION,
              probes,
              seen -> new Trails(probes, seen).allArrived(),
              seen -> then.accept(new Trails(probes, seen).results()));
        });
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
        Event.Diagnosed.class,
        diagnosed ->
            reply.accept(
                new Response.Findings(diagnosed.hazards().stream().map(Hazard::problem).toList())));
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

  private static void withPlan(Group group, Consumer<Reply> reply, Consumer<Plan> then) {
    String none =
        "group '%s' has %s to verify at the moment"
            .formatted(
                group.id().name(),
                group.isWaiting() ? "only a booking, and nothing" : "no structure");
    group
        .view()
        .filter(any -> !group.isWaiting())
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
  private static Reply verified(
      SortedMap<NodeId, List<String>> problems, List<ProbeResult> probes) {
    Set<NodeId> blamed = new HashSet<>();
    probes.stream()
        .flatMap(result -> result.firstFault().stream())
        .filter(fault -> blamed.add(fault.router()))
        .forEach(fault -> add(problems, fault.router(), fault.problem()));
    return new Reply.Verified(problems, probes, Optional.empty());
  }

  private static void add(SortedMap<NodeId, List<String>> problems, NodeId router, String problem) {
    problems.merge(
        router,
        List.of(problem),
        (found, more) -> Stream.concat(found.stream(), more.stream()).distinct().toList());
  }
}
