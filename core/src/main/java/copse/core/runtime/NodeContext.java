package copse.core.runtime;

import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.network.LocalView;
import copse.core.network.Message;
import copse.core.value.GroupId;
import copse.core.value.Invariant;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.function.Supplier;

/** The router as the protocol sees it: what it knows of the network, and its ways to act. */
public final class NodeContext {
  /** Numbers from two runs of an agent differ unless this many starts lie between them. */
  private static final int BOOTS_TOLD_APART = 64;

  private final Scheduler scheduler = new Scheduler();
  private final Map<Long, Consumer<Event.Done>> awaited = new HashMap<>();

  private final long boot;
  private final SplittableRandom random;
  private List<Effect> effects = new ArrayList<>();
  private LocalView view;
  private Instant lastChange = Instant.EPOCH;
  private long lastSerial;
  private Instant lastHeard = Instant.EPOCH;

  /** {@code boot} counts the agent's starts. */
  public NodeContext(NodeId self, long boot) {

    this.boot = boot;
    view = LocalView.of(self, to -> Optional.empty(), List.of());
    random = new SplittableRandom(self.address().high() ^ self.address().low());
  }

  public NodeId self() {
    return view.self();
  }

  public LocalView view() {
    return view;
  }

  public void see(LocalView changed) {
    view = changed;
    lastChange = now();
  }

  /** When routes or links last changed. */
  public Instant lastChange() {
    return lastChange;
  }

  public Scheduler scheduler() {
    return scheduler;
  }

  public Instant now() {
    return scheduler.now();
  }

  public boolean canReach(NodeId other) {
    return view.distance(other).isPresent();
  }

  public Link linkTo(NodeId neighbour) {
    return Link.between(self(), neighbour);
  }

  public void emit(Effect effect) {
    effects.add(effect);
  }

  /** Emits an effect that completes later, and hands {@code then} its problems. */
  public void await(LongFunction<Effect> withTicket, Consumer<List<String>> then) {
    await(withTicket, Event.Completed.class, done -> then.accept(done.problems()));
  }

  /** Emits an effect that is answered with an event of its own. */
  public <T extends Event.Done> void await(
      LongFunction<Effect> withTicket, Class<T> answer, Consumer<T> then) {
    long ticket = nextSerial();
    awaited.put(ticket, done -> then.accept(answer.cast(done)));
    emit(withTicket.apply(ticket));
  }

  /** Takes the problems of a write, and hands them on once it would survive a loss of power too. */
  public void flushAfter(List<String> problems, Consumer<List<String>> then) {
    if (problems.isEmpty()) {
      await(Effect.Flush::new, then);
    } else {
      then.accept(problems);
    }
  }

  /** Has long work done on another thread. It must read nothing that changes meanwhile. */
  public <T> void compute(Supplier<T> work, Consumer<T> then) {
    List<T> result = new ArrayList<>(1);
    await(
        ticket -> new Effect.Compute(ticket, () -> result.add(work.get())),
        problems -> then.accept(result.get(0)));
  }

  public void completed(Event.Done done) {
    Consumer<Event.Done> then = awaited.remove(done.ticket());
    Invariant.holds(then != null, "an effect completes once");
    Objects.requireNonNull(then).accept(done);
  }

  /** The refusal that problems of this router's kernel or disk amount to. */
  public Optional<Refusal> fault(List<String> problems) {
    return problems.isEmpty()
        ? Optional.empty()
        : Optional.of(new Refusal.RouterFault(self(), String.join("; ", problems)));
  }

  /** Sends a message, if the neighbour's agent is connected. */
  public void send(NodeId neighbour, Message.Direct message) {
    if (view.canTalkTo(neighbour)) {
      emit(new Effect.Send(neighbour, message));
    }
  }

  /** Checks and traces a transition of one of a group's state machines. Returns the new state. */
  public <S extends Stage<S>> S move(GroupId group, S from, S to) {
    Effect.Traced trace = new Effect.Traced(group, from.machine(), from.toString(), to.toString());
    if (!from.successors().contains(to)) {
      throw new AssertionError("no such transition: " + trace);
    }
    emit(trace);
    return to;
  }

  public List<Effect> takeEffects() {
    List<Effect> taken = effects;
    effects = new ArrayList<>();
    return taken;
  }

  /** A number that this router has not used before, in this run or an earlier one. */
  public long nextSerial() {
    lastSerial = ofThisRun(Math.max(lastSerial + 1, now().toEpochMilli() * 1000));
    return lastSerial;
  }

  /**
   * The first number from {@code least} on that only this run of the agent would choose. A clock
   * cannot promise that, since it may be behind or have been set back.
   */
  public long ofThisRun(long least) {
    return least + Math.floorMod(boot - least, BOOTS_TOLD_APART);
  }

  /** Half to all of a delay, so that routers that collided do not collide again. */
  public Duration jittered(Duration delay) {
    return delay.minusNanos(random.nextLong(delay.toNanos() / 2 + 1));
  }

  /** Up to {@code count} of the items, chosen anew each time. */
  public <T> List<T> sample(Collection<T> items, int count) {
    List<T> chosen = new ArrayList<>(items);
    while (chosen.size() > count) {
      Collections.swap(chosen, random.nextInt(chosen.size()), chosen.size() - 1);
      chosen.remove(chosen.size() - 1);
    }
    return chosen;
  }

  /** Notes that a message other than a refresh has come. */
  public void heard() {
    lastHeard = now();
  }

  public Instant lastHeard() {
    return lastHeard;
  }
}
