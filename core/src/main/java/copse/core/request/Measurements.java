package copse.core.request;

import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.api.Reply;
import copse.core.group.GroupView;
import copse.core.group.Plan;
import copse.core.network.Adjacency;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.value.Delay;
import copse.core.value.GroupId;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.core.value.Usage;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Has each router of a structure read its counters twice, and tell how the group is used. */
public final class Measurements {
  private final NodeContext context;
  private final Registry registry;
  private final Calls calls;

  public Measurements(NodeContext context, Registry registry, Calls calls) {
    this.registry = registry;
    this.context = context;
    this.calls = calls;
  }

  public void measure(Group group, Consumer<Reply> reply) {
    calls.askAll(
        group
            .view()
            .filter(any -> !group.isWaiting())
            .flatMap(GroupView::plan)
            .map(Plan::routers)
            .orElse(List.of()),
        new Call.Measure(group.id()),
        Timeouts.MEASURING,
        results -> {
          SortedMap<NodeId, Optional<Usage>> usage = new TreeMap<>();
          results.forEach(
              (router, result) ->
                  usage.put(
                      router,
                      result instanceof Response.Measured measured
                          ? Optional.of(measured.usage())
                          : Optional.empty()));
          reply.accept(new Reply.Measured(usage, group.losses()));
        });
  }

  public void answer(Call.Measure measure, Consumer<Response.Result> reply) {
    read(
        measure.group(),
        reply,
        first -> {
          Instant began = context.now();
          context
              .scheduler()
              .after(
                  Timeouts.SAMPLE,
                  () ->
                      read(
                          measure.group(),
                          reply,
                          last ->
                              reply.accept(
                                  new Response.Measured(
                                      Usage.between(
                                              first, last, Duration.between(began, context.now()))
                                          .with(delays(measure.group()))))));
        });
  }

  private Map<NodeId, Delay> delays(GroupId group) {
    Map<NodeId, Delay> delays = new TreeMap<>();
    for (Adjacency link : context.view().links().values()) {
      if (registry.get(group).held().filter(part -> part.uses(link.neighbour())).isPresent()) {
        link.traits().measured().ifPresent(delay -> delays.put(link.neighbour(), delay));
      }
    }
    return delays;
  }

  private void read(GroupId group, Consumer<Response.Result> reply, Consumer<MemberCounters> then) {
    Refusal unread = new Refusal.RouterFault(context.self(), "cannot read the group's counters");
    context.await(
        ticket -> new Effect.Measure(ticket, group),
        Event.Measured.class,
        measured ->
            measured
                .counters()
                .ifPresentOrElse(then, () -> reply.accept(new Response.Declined(unread))));
  }
}
