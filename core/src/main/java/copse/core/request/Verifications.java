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
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Has each router of a structure compare its kernel with the plan. */
public final class Verifications {

  private final NodeContext context;
  private final Registry registry;
  private final Calls calls;

  public Verifications(NodeContext context, Registry registry, Calls calls) {
    this.context = context;
    this.registry = registry;
    this.calls = calls;
  }

  public void verify(Group group, Consumer<Reply> reply) {
    Optional<Plan> plan = group.view().flatMap(GroupView::plan);
    if (plan.isEmpty()) {
      reply.accept(
          new Reply.Refused(
              new Refusal.Invalid(
                  Optional.empty(),
                  "group '" + group.id().name() + "' has no structure to verify at the moment")));
      return;
    }
    calls.askAll(
        plan.get().routers(),
        new Call.Check(group.id(), plan.get().epoch()),
        Timeouts.VERIFY,
        results -> {
          SortedMap<NodeId, List<String>> problems = new TreeMap<>();
          results.forEach(
              (node, result) ->
                  problems.put(
                      node,
                      result instanceof Response.Findings findings
                          ? findings.problems()
                          : List.of("its agent did not answer")));
          reply.accept(new Reply.Verified(problems));
        });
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
}
