package copse.core.change;

import copse.core.group.Epoch;
import copse.core.protocol.Echo;
import copse.core.protocol.Wave;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Scheduler;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;

/** Runs the waves that pass through this router, and sees that each is echoed in bounded time. */
public final class Waves {
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  private final NodeContext context;
  private final Participant participant;
  private final Map<Key, PendingWave> turns = new LinkedHashMap<>();

  private record Key(GroupId group, Epoch epoch, int number) {}

  public Waves(NodeContext context, Participant participant) {
    this.context = context;
    this.participant = participant;
  }

  public void receive(NodeId parent, Wave wave) {
    run(wave, echo -> context.send(parent, echo));
  }

  public void receive(NodeId child, Echo echo) {
    PendingWave turn = turns.get(new Key(echo.group(), echo.epoch(), echo.number()));
    if (turn != null) {
      turn.echoed(child, echo);
    }
  }

  public void sessionEnded(NodeId neighbour) {
    List.copyOf(turns.values()).forEach(turn -> turn.lost(neighbour));
  }

  /** Starts a wave here, at the epoch's author. */
  void start(Wave wave, Consumer<Echo> then) {
    run(wave, echo -> context.scheduler().soon(() -> then.accept(echo)));
  }

  private void run(Wave wave, Consumer<Echo> parent) {
    Key key = new Key(wave.group(), wave.epoch(), wave.number());
    if (turns.containsKey(key)) {
      return;
    }
    Scheduler.Timer timeout =
        context
            .scheduler()
            .after(
                PATIENCE,
                () ->
                    Objects.requireNonNull(turns.get(key))
                        .refuse(
                            new Refusal.TimedOut("the routers of the new structure"),
                            Optional.empty()));
    PendingWave turn =
        new PendingWave(
            context,
            wave,
            echo -> {
              timeout.cancel();
              turns.remove(key);
              parent.accept(echo);
            });
    turns.put(key, turn);
    participant.take(turn);
  }
}
