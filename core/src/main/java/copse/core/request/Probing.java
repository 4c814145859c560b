package copse.core.request;

import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.probe.Probe;
import copse.core.probe.ProbeAnswer;
import copse.core.probe.ProbeResult;
import copse.core.probe.ProbeStep;
import copse.core.probe.ProbeStep.Phase;
import copse.core.probe.Trails;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Selector;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Takes the routers of a structure through the steps of sending probes, and takes this one's. */
public final class Probing {
  private final NodeContext context;
  private final Calls calls;
  private final Map<Long, Consumer<Response.Result>> asked = new HashMap<>();

  /**
   * What the probes showed.
   *
   * @param unprobed why there are no results, if a router could not take part
   */
  record Outcome(List<ProbeResult> results, Optional<String> unprobed) {}

  public Probing(NodeContext context, Calls calls) {
    this.context = context;
    this.calls = calls;
  }

  void probe(GroupId group, List<NodeId> routers, Selector selector, Consumer<Outcome> then) {
    new Run(group, routers, then).start(selector);
  }

  public void answer(Call.Probe probe, Consumer<Response.Result> reply) {
    long ticket = context.nextSerial();
    asked.put(ticket, reply);
    context.emit(new Effect.Probe(ticket, probe.group(), probe.step()));
  }

  public void receive(Event.Probed probed) {
    Objects.requireNonNull(asked.remove(probed.ticket()), "an effect completes once")
        .accept(new Response.Probed(probed.answer()));
  }

  private final class Run {
    private final int id = Objects.hash(context.self().address(), context.nextSerial());
    private final GroupId group;
    private final List<NodeId> routers;
    private final Consumer<Outcome> then;

    Run(GroupId group, List<NodeId> routers, Consumer<Outcome> then) {
      this.group = group;
      this.routers = routers;
      this.then = then;
    }

    void start(Selector selector) {
      step(
          Phase.WATCH,
          List.of(),
          watching -> {
            List<Probe> probes = Trails.choose(watching, selector.multicast());
            step(Phase.SEND, probes, sent -> read(probes, Timeouts.PROBES_ARRIVE));
          });
    }

    /** Most probes arrive at once. Those that have not get longer. */
    private void read(List<Probe> probes, Duration wait) {
      context
          .scheduler()
          .after(
              wait,
              () ->
                  step(
                      Phase.READ,
                      probes,
                      answers -> {
                        Trails trails = new Trails(probes, answers);
                        if (trails.allArrived() || wait.equals(Timeouts.PROBES_LOST)) {
                          end(new Outcome(trails.results(), Optional.empty()));
                        } else {
                          read(probes, Timeouts.PROBES_LOST);
                        }
                      }));
    }

    private void step(
        Phase phase, List<Probe> probes, Consumer<SortedMap<NodeId, ProbeAnswer>> next) {
      calls.askAll(
          routers,
          new Call.Probe(group, new ProbeStep(id, phase, probes)),
          Timeouts.PROBE_STEP,
          results -> {
            SortedMap<NodeId, ProbeAnswer> answers = new TreeMap<>();
            results.forEach((router, result) -> answers.put(router, answerIn(result)));
            answers.entrySet().stream()
                .flatMap(
                    answer ->
                        answer
                            .getValue()
                            .obstacle()
                            .map(why -> answer.getKey() + " " + why)
                            .stream())
                .findFirst()
                .ifPresentOrElse(
                    why -> end(new Outcome(List.of(), Optional.of(why))),
                    () -> next.accept(answers));
          });
    }

    private void end(Outcome outcome) {
      calls.askAll(
          routers,
          new Call.Probe(group, new ProbeStep(id, Phase.END, List.of())),
          Timeouts.PROBE_STEP,
          ended -> then.accept(outcome));
    }

    private static ProbeAnswer answerIn(Response.Result result) {
      return result instanceof Response.Probed probed
          ? probed.answer()
          : ProbeAnswer.unable("did not answer");
    }
  }
}
