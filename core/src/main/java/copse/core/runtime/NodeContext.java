package copse.core.runtime;

import copse.core.api.Effect;
import copse.core.network.LocalView;
import copse.core.network.Message;
import copse.core.value.Link;
import copse.core.value.NodeId;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.LongFunction;

/** The router as the protocol sees it: what it knows of the network, and its way to act. */
public final class NodeContext {
  private final Scheduler scheduler = new Scheduler();
  private final Map<Long, Consumer<List<String>>> awaited = new HashMap<>();
  private final SplittableRandom random;
  private List<Effect> effects = new ArrayList<>();
  private LocalView view;
  private long lastStamp;
  private long lastSerial;

  public NodeContext(NodeId self) {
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
  }

  public Scheduler scheduler() {
    return scheduler;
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
    long ticket = nextSerial();
    awaited.put(ticket, then);
    emit(withTicket.apply(ticket));
  }

  public void completed(long ticket, List<String> problems) {
    Consumer<List<String>> then = awaited.remove(ticket);
    if (then != null) {
      then.accept(problems);
    }
  }

  public void send(NodeId neighbour, Message message) {
    if (view.canTalkTo(neighbour)) {
      emit(new Effect.Send(neighbour, message));
    }
  }

  public List<Effect> takeEffects() {
    List<Effect> taken = effects;
    effects = new ArrayList<>();
    return taken;
  }

  /** A number that this router has not used before, in this run or an earlier one. */
  public long nextSerial() {
    lastSerial = Math.max(lastSerial + 1, scheduler.now().toEpochMilli() * 1000);
    return lastSerial;
  }

  /** The wall time in milliseconds, raised above {@code floor} and above every earlier stamp. */
  public long stampAbove(long floor) {
    lastStamp = Math.max(Math.max(lastStamp, floor) + 1, scheduler.now().toEpochMilli());
    return lastStamp;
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
}
