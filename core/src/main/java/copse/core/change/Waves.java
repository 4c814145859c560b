package copse.core.change;

import copse.core.group.Epoch;
import copse.core.protocol.Echo;
import copse.core.protocol.Wave;
import copse.core.registry.Registry;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Scheduler;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;

/** Runs the waves that pass through this router, and sees that each is echoed in bounded time. */
public final class Waves {
  private final NodeContext context;
  private final Registry registry;
  private final Participant participant;
  private final Map<Key, PendingWave> pending = new LinkedHashMap<>();
  private final List<PendingWave> waiting = new ArrayList<>();

  private record Key(GroupId group, Epoch epoch, int number) {}

  public Waves(NodeContext context, Registry registry, Participant participant) {
    this.context = context;
    this.registry = registry;
    this.participant = participant;
  }

  public void receive(NodeId parent, Wave wave) {
    run(wave, echo -> context.send(parent, echo));
  }

  public void receive(NodeId child, Echo echo) {
    PendingWave wave = pending.get(new Key(echo.group(), echo.epoch(), echo.number()));
    if (wave != null) {
      wave.echoed(child, echo);
    }
  }

  public void sessionEnded(NodeId neighbour) {
    List.copyOf(pending.values()).forEach(wave -> wave.lost(neighbour));
  }

  /** Lets the prepares that wait for a rival try again. */
  public void retryWaiting() {
    List<PendingWave> waited = List.copyOf(waiting);
    waiting.clear();
    waited.stream().filter(PendingWave::isWaiting).forEach(this::start);
  }

  /** Starts a wave here, at the epoch's author. */
  void originate(Wave wave, Consumer<Echo> then) {
    run(wave, echo -> context.scheduler().soon(() -> then.accept(echo)));
  }

  private void run(Wave wave, Consumer<Echo> parent) {
    Key key = new Key(wave.group(), wave.epoch(), wave.number());
    if (pending.containsKey(key)) {
      return;
    }
    // Any later step of an epoch means that its author has stopped waiting for the prepare.
    waiting.stream()
        .filter(
            other ->
                other.wave().group().equals(wave.group())
                    && other.wave().epoch().equals(wave.epoch()))
        .forEach(other -> refuse(other, new Refusal.Contended(context.self())));
    Refusal late = new Refusal.TimedOut("the routers of the new structure");
    Scheduler.Timer timeout =
        context
            .scheduler()
            .after(Timeouts.WAVE, () -> refuse(Objects.requireNonNull(pending.get(key)), late));
    PendingWave here =
        new PendingWave(
            context,
            registry,
            participant,
            wave,
            echo -> {
              timeout.cancel();
              pending.remove(key);
              parent.accept(echo);
            });
    pending.put(key, here);
    start(here);
  }

  private void start(PendingWave wave) {
    wave.start();
    if (wave.isWaiting()) {
      waiting.add(wave);
    }
  }

  private static void refuse(PendingWave wave, Refusal why) {
    wave.refuse(new Verdict.Refuse(why, Optional.empty()));
  }
}
