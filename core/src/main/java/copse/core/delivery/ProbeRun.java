package copse.core.delivery;

import copse.core.group.Plan;
import copse.core.probe.Passage;
import copse.core.probe.Probe;
import copse.core.probe.ProbeAnswer;
import copse.core.probe.ProbeStep;
import copse.core.probe.Script;
import copse.core.probe.Sightings;
import copse.core.probe.Ways;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.structure.Paths;
import copse.core.structure.Subgraph;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.core.value.Selector;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * Takes the routers of a structure through the steps of sending probes. It ends early if one cannot
 * take part.
 */
public final class ProbeRun {
  private final NodeContext context;
  private final Calls calls;
  private final Plan plan;
  private final Subgraph carrying;
  private final Ways ways;
  private final Duration patience;
  private final Consumer<String> gaveUp;
  private final int id;
  private boolean hasResult;

  /**
   * Sends nothing yet.
   *
   * @param carrying the plan's links that carry traffic
   * @param gaveUp is told why there will be no result
   */
  public ProbeRun(
      NodeContext context,
      Calls calls,
      Plan plan,
      Subgraph carrying,
      Duration patience,
      Consumer<String> gaveUp) {
    this.context = context;
    this.calls = calls;
    this.plan = plan;
    this.carrying = carrying;
    this.patience = patience;
    this.gaveUp = gaveUp;
    ways = new Ways(carrying, plan.structure().members());
    id = Objects.hash(context.self().address(), context.nextSerial());
  }

  Ways ways() {
    return ways;
  }

  /** The routers that refuse go to {@code refused}, and then nothing goes to {@code then}. */
  public void survey(
      List<Member> fresh,
      boolean mayWait,
      Consumer<List<Refusal.PathFault>> refused,
      Consumer<SortedMap<NodeId, ProbeAnswer.Surveyed>> then) {
    Map<NodeId, Member> members = new HashMap<>();
    plan.served().forEach(member -> members.put(member.node(), member));
    Paths paths = carrying.paths();
    askEach(
        router ->
            new ProbeStep.Survey(
                Optional.ofNullable(members.get(router)),
                fresh,
                ways.nextHops(router),
                paths.neighbours(router),
                mayWait,
                plan.epoch().phase().isWaiting()
                    ? plan.version().spec().selector().multicast()
                    : List.of()),
        results -> {
          List<Refusal.PathFault> faults = new ArrayList<>();
          for (Response.Result result : results.values()) {
            if (result instanceof Response.Declined no
                && no.refusal() instanceof Refusal.PathFault fault) {
              faults.add(fault);
            }
          }
          if (faults.isEmpty()) {
            each(results, ProbeAnswer.Surveyed.class, gaveUp).ifPresent(then);
          } else {
            refused.accept(faults);
          }
        });
  }

  /**
   * Sends the probes, and looks for them until {@code isSettled} or until the rest must be lost.
   */
  public void send(
      Script script, List<Probe> probes, Predicate<Sightings> isSettled, Consumer<Sightings> then) {
    List<Member> members =
        plan.served().stream()
            .filter(
                member ->
                    probes.stream()
                        .anyMatch(
                            probe ->
                                probe.from().equals(member.node())
                                    || probe.to().equals(member.node())))
            .toList();
    Selector selector = plan.version().spec().selector();
    List<NodeId> senders = members.stream().map(Member::node).toList();
    Consumer<Sightings> finish =
        seen -> {
          hasResult = true;
          close(script, senders);
          then.accept(seen);
        };
    Runnable look = () -> read(Timeouts.PROBE_LOOKS.iterator(), isSettled, finish);
    askEach(
        router -> new ProbeStep.Watch(id, script, members, selector, ways.nextHops(router), probes),
        results -> stepped(results, watching -> fire(senders, 0, script.volleys(), look)));
  }

  /** The routers watch on until the packets that close connections have passed. */
  private void close(Script script, List<NodeId> senders) {
    if (script.volleys() == Script.CLOSING) {
      step(
          senders,
          new ProbeStep.Send(id, Script.CLOSING),
          sent -> context.scheduler().after(Timeouts.LINGER, this::end));
    } else {
      end();
    }
  }

  private void fire(List<NodeId> senders, int volley, int volleys, Runnable then) {
    if (volley == volleys) {
      then.run();
    } else {
      step(
          senders,
          new ProbeStep.Send(id, volley),
          sent -> fire(senders, volley + 1, volleys, then));
    }
  }

  private void read(
      Iterator<Duration> waits, Predicate<Sightings> isSettled, Consumer<Sightings> then) {
    Consumer<Sightings> looked =
        seen -> {
          if (waits.hasNext() && !isSettled.test(seen)) {
            read(waits, isSettled, then);
          } else {
            then.accept(seen);
          }
        };
    context
        .scheduler()
        .after(waits.next(), () -> step(carrying.paths().nodes(), new ProbeStep.Read(id), looked));
  }

  /** Has the routers take the same step, for which one message does. */
  private void step(List<NodeId> routers, ProbeStep step, Consumer<Sightings> next) {
    calls.askAll(routers, question(step), patience, results -> stepped(results, next));
  }

  private void stepped(SortedMap<NodeId, Response.Result> results, Consumer<Sightings> next) {
    Consumer<String> failed =
        why -> {
          end();
          if (!hasResult) {
            gaveUp.accept(why);
          }
        };
    each(results, ProbeAnswer.Seen.class, failed)
        .ifPresent(
            answers -> {
              Map<NodeId, List<Passage>> passages = new HashMap<>();
              answers.forEach((router, seen) -> passages.put(router, seen.passages()));
              next.accept(new Sightings(passages));
            });
  }

  private void end() {
    calls.tellAll(carrying.paths().nodes(), question(new ProbeStep.End(id)));
  }

  private void askEach(
      Function<NodeId, ProbeStep> step, Consumer<SortedMap<NodeId, Response.Result>> then) {
    Map<NodeId, Call.Question> questions = new TreeMap<>();
    carrying.paths().nodes().forEach(router -> questions.put(router, question(step.apply(router))));
    calls.askEach(questions, patience, then);
  }

  private Call.Question question(ProbeStep step) {
    return new Call.Probe(plan.version().id(), step);
  }

  private static <T> Optional<SortedMap<NodeId, T>> each(
      SortedMap<NodeId, Response.Result> results, Class<T> kind, Consumer<String> otherwise) {
    SortedMap<NodeId, T> answers = new TreeMap<>();
    for (Map.Entry<NodeId, Response.Result> result : results.entrySet()) {
      ProbeAnswer answer =
          result.getValue() instanceof Response.Probed probed
              ? probed.answer()
              : new ProbeAnswer.Unable("did not answer, or its agent is too old");
      if (!kind.isInstance(answer)) {
        otherwise.accept(
            result.getKey()
                + " "
                + (answer instanceof ProbeAnswer.Unable unable
                    ? unable.why()
                    : "answered out of turn"));
        return Optional.empty();
      }
      answers.put(result.getKey(), kind.cast(answer));
    }
    return Optional.of(answers);
  }
}
