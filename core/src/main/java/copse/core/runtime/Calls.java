package copse.core.runtime;

import copse.core.network.Relay;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Questions to distant routers. Each ends exactly once: answered, returned or timed out. */
public final class Calls {
  private final Scheduler scheduler;
  private final NodeContext context;
  private final Relay relay;
  private final Map<Long, Open> open = new HashMap<>();

  private record Open(NodeId callee, Scheduler.Timer timeout, Consumer<Response.Result> then) {}

  public Calls(NodeContext context, Relay relay) {
    this.scheduler = context.scheduler();
    this.context = context;
    this.relay = relay;
  }

  public void ask(
      NodeId callee, Call.Question question, Duration patience, Consumer<Response.Result> then) {
    long serial = context.nextSerial();
    Scheduler.Timer timeout =
        scheduler.after(
            patience, () -> failed(callee, serial, new Refusal.TimedOut("another agent's answer")));
    open.put(serial, new Open(callee, timeout, then));
    relay.post(callee, new Call(serial, question));
  }

  /** Asks several routers side by side, and reports when all have ended. */
  public void askAll(
      Collection<NodeId> callees,
      Call.Question question,
      Duration patience,
      Consumer<SortedMap<NodeId, Response.Result>> then) {
    Map<NodeId, Call.Question> questions = new TreeMap<>();
    callees.forEach(callee -> questions.put(callee, question));
    askEach(questions, patience, then);
  }

  /** The same, with a question of its own for each. */
  public void askEach(
      Map<NodeId, Call.Question> questions,
      Duration patience,
      Consumer<SortedMap<NodeId, Response.Result>> then) {
    SortedMap<NodeId, Response.Result> results = new TreeMap<>();
    if (questions.isEmpty()) {
      then.accept(results);
    }
    questions.forEach(
        (callee, question) ->
            ask(
                callee,
                question,
                patience,
                result -> {
                  results.put(callee, result);
                  if (results.size() == questions.size()) {
                    then.accept(results);
                  }
                }));
  }

  public void answered(NodeId callee, Response response) {
    Open call = open.get(response.serial());
    if (call != null && call.callee.equals(callee)) {
      open.remove(response.serial());
      call.timeout.cancel();
      call.then.accept(response.result());
    }
  }

  public void failed(NodeId callee, long serial, Refusal why) {
    answered(callee, new Response(serial, new Response.Unanswered(why)));
  }
}
