package copse.core.runtime;

import copse.core.network.Relay;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Questions to distant routers. Each ends exactly once: answered, returned or timed out. */
public final class Calls {
  private final Scheduler scheduler;
  private final NodeContext context;
  private final Relay relay;
  private final Map<Key, Open> open = new HashMap<>();

  private record Key(NodeId callee, long serial) {}

  private record Open(Scheduler.Timer timeout, Consumer<Response.Result> then) {}

  public Calls(NodeContext context, Relay relay) {
    this.scheduler = context.scheduler();
    this.context = context;
    this.relay = relay;
  }

  public void ask(
      NodeId callee, Call.Question question, Duration patience, Consumer<Response.Result> then) {
    long serial = context.nextSerial();
    await(callee, serial, patience, then);
    relay.post(callee, new Call(serial, question));
  }

  /** Asks several routers with one message, and reports when all have ended. */
  public void askAll(
      Collection<NodeId> callees,
      Call.Question question,
      Duration patience,
      Consumer<SortedMap<NodeId, Response.Result>> then) {
    List<NodeId> all = List.copyOf(new TreeSet<>(callees));
    BiConsumer<NodeId, Response.Result> ended = gather(all.size(), then);
    long serial = context.nextSerial();
    all.forEach(callee -> await(callee, serial, patience, result -> ended.accept(callee, result)));
    relay.post(all, new Call(serial, question));
  }

  /** Sends one message to several routers, and awaits no answer. */
  public void tellAll(List<NodeId> callees, Call.Question question) {
    relay.post(callees, new Call(context.nextSerial(), question));
  }

  /** As {@link #askAll}, with a question of its own for each. */
  public void askEach(
      Map<NodeId, Call.Question> questions,
      Duration patience,
      Consumer<SortedMap<NodeId, Response.Result>> then) {
    BiConsumer<NodeId, Response.Result> ended = gather(questions.size(), then);
    questions.forEach(
        (callee, question) ->
            ask(callee, question, patience, result -> ended.accept(callee, result)));
  }

  private static BiConsumer<NodeId, Response.Result> gather(
      int count, Consumer<SortedMap<NodeId, Response.Result>> then) {
    SortedMap<NodeId, Response.Result> results = new TreeMap<>();
    if (count == 0) {
      then.accept(results);
    }
    return (callee, result) -> {
      results.put(callee, result);
      if (results.size() == count) {
        then.accept(results);
      }
    };
  }

  private void await(
      NodeId callee, long serial, Duration patience, Consumer<Response.Result> then) {
    Scheduler.Timer timeout =
        scheduler.after(
            patience, () -> failed(callee, serial, new Refusal.TimedOut("another agent's answer")));
    open.put(new Key(callee, serial), new Open(timeout, then));
  }

  public void answered(NodeId callee, Response response) {
    Open call = open.remove(new Key(callee, response.serial()));
    if (call != null) {
      call.timeout.cancel();
      call.then.accept(response.result());
    }
  }

  public void failed(NodeId callee, long serial, Refusal why) {
    answered(callee, new Response(serial, new Response.Unanswered(why)));
  }
}
