package copse.bench.simulated;

import copse.agent.wire.MessageCodec;
import copse.core.Node;
import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.api.SavedState;
import copse.core.group.StoredGroup;
import copse.core.network.LocalView;
import copse.core.probe.Passage;
import copse.core.probe.ProbeAnswer;
import copse.core.probe.ProbeStep;
import copse.core.protocol.Refresh;
import copse.core.value.GroupSpec;
import copse.core.value.Invariant;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import copse.simulator.fault.TransitFilter;
import copse.simulator.fault.Watches;
import copse.simulator.plan.Graph;
import copse.simulator.plan.RoutingTables;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Queue;

/**
 * Creates one group on a whole network of real cores. Only links take time: kernels, disks and
 * processors answer at once.
 */
final class Creation {
  private static final Instant START = Instant.EPOCH;
  private static final Duration PATIENCE = Duration.ofHours(1);

  private final Graph graph;
  private final List<Node> nodes = new ArrayList<>();
  private final Instant[] wakeUps;
  private final Queue<Due> agenda =
      new PriorityQueue<>(Comparator.comparing(Due::at).thenComparing(Due::order));
  private final Map<Integer, StoredGroup> stored = new HashMap<>();
  private Instant now = START;
  private List<Passage> passages = List.of();
  private long order;
  private long messages;
  private long bytes;
  private Optional<Reply> reply = Optional.empty();

  private record Due(Instant at, long order, int router, Event event) {}

  /**
   * What happened between the request and its answer, but for the refreshes that idle links carry
   * too.
   *
   * @param bytes of the messages as protobuf, without framing
   * @param stored what each router that holds the group keeps of it
   */
  record Outcome(
      Reply reply, Duration setUp, long messages, long bytes, List<StoredGroup> stored) {}

  Creation(RoutingTables tables) {
    graph = tables.graph();
    wakeUps = new Instant[graph.size()];
    Arrays.fill(wakeUps, Instant.MAX);
    for (int router = 0; router < graph.size(); router++) {
      LocalView view = tables.view(router);
      nodes.add(new Node(view.self(), SavedState.NONE, START));
      schedule(
          now, router, new Event.NetworkChanged(view.table(), List.copyOf(view.links().values())));
    }
    // Agents greet one another when they start, which is no part of a group's set-up.
    while (!agenda.isEmpty() && agenda.element().at.isBefore(START.plusSeconds(1))) {
      step();
    }
  }

  /** Asks the lowest member's agent for the group. */
  Outcome run(GroupSpec spec) {
    Instant asked = now;
    messages = 0;
    bytes = 0;
    Request create = new Request.Create("measured", spec, false);
    schedule(now, Graph.position(spec.nodes().get(0)), new Event.Requested(1, create));
    while (reply.isEmpty() && !agenda.isEmpty() && now.isBefore(asked.plus(PATIENCE))) {
      step();
    }
    return new Outcome(
        reply.orElseThrow(() -> new IllegalStateException("the request was never answered")),
        Duration.between(asked, now),
        messages,
        bytes,
        List.copyOf(stored.values()));
  }

  private void step() {
    Due due = agenda.remove();
    now = due.at;
    Node node = nodes.get(due.router);
    if (!now.isBefore(wakeUps[due.router]) && due.event instanceof Event.Tick) {
      wakeUps[due.router] = Instant.MAX;
    }
    node.handle(now, due.event).forEach(effect -> perform(due.router, effect));
    node.nextWakeUp()
        .filter(at -> at.isBefore(wakeUps[due.router]))
        .ifPresent(
            at -> {
              wakeUps[due.router] = at;
              schedule(at.isAfter(now) ? at : now, due.router, new Event.Tick());
            });
  }

  private void perform(int router, Effect effect) {
    if (effect instanceof Effect.Send send) {
      int to = Graph.position(send.neighbour());
      if (!(send.message() instanceof Refresh)) {
        messages++;
        bytes += MessageCodec.encode(send.message()).getSerializedSize();
      }
      Duration delay = graph.arc(router, to).orElseThrow().delay();
      schedule(now.plus(delay), to, new Event.Received(NodeId.numbered(router), send.message()));
    } else if (effect instanceof Effect.Program program) {
      schedule(now, router, new Event.Completed(program.ticket(), List.of()));
    } else if (effect instanceof Effect.Store store) {
      stored.compute(router, (key, old) -> store.state().orElse(null));
      schedule(now, router, new Event.Completed(store.ticket(), List.of()));
    } else if (effect instanceof Effect.Verify verify) {
      schedule(now, router, new Event.Completed(verify.ticket(), List.of()));
    } else if (effect instanceof Effect.Diagnose diagnose) {
      schedule(now, router, new Event.Diagnosed(diagnose.ticket(), List.of()));
    } else if (effect instanceof Effect.Count count) {
      schedule(now, router, new Event.Counted(count.ticket(), Map.of()));
    } else if (effect instanceof Effect.Probe probe) {
      schedule(now, router, new Event.Probed(probe.ticket(), answer(probe.step())));
    } else if (effect instanceof Effect.Measure measure) {
      schedule(now, router, new Event.Measured(measure.ticket(), Optional.of(MemberCounters.NONE)));
    } else if (effect instanceof Effect.StoreDrained store) {
      schedule(now, router, new Event.Completed(store.ticket(), List.of()));
    } else if (effect instanceof Effect.Flush flush) {
      schedule(now, router, new Event.Completed(flush.ticket(), List.of()));
    } else if (effect instanceof Effect.Compute compute) {
      compute.job().run();
      schedule(now, router, new Event.Completed(compute.ticket(), List.of()));
    } else if (effect instanceof Effect.Answer answer) {
      reply = Optional.of(answer.reply());
    } else if (!(effect instanceof Effect.GroupChanged
        || effect instanceof Effect.Reroute
        || effect instanceof Effect.Serve
        || effect instanceof Effect.Repaired
        || effect instanceof Effect.Traced)) {
      throw Invariant.unhandled(effect);
    }
  }

  /** Every probe has arrived by the first look. */
  private ProbeAnswer answer(ProbeStep step) {
    if (step instanceof ProbeStep.Survey survey) {
      return Watches.survey(survey, TransitFilter.OPEN);
    } else if (step instanceof ProbeStep.Watch watch) {
      long all = watch.script().bits(any -> true);
      Passage whole =
          new Passage(all, all, 0, Optional.empty(), 0, false, List.of(), Optional.empty());
      passages = Collections.nCopies(watch.probes().size(), whole);
      return ProbeAnswer.DONE;
    } else if (step instanceof ProbeStep.Read) {
      return new ProbeAnswer.Seen(passages);
    } else if (step instanceof ProbeStep.Send || step instanceof ProbeStep.End) {
      return ProbeAnswer.DONE;
    }
    throw Invariant.unhandled(step);
  }

  private void schedule(Instant at, int router, Event event) {
    agenda.add(new Due(at, order++, router, event));
  }
}
