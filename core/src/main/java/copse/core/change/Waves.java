package copse.core.change;

import copse.core.group.Epoch;
import copse.core.protocol.Echo;
import copse.core.protocol.Wave;
import copse.core.runtime.Agenda;
import copse.core.runtime.Router;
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

  private final Router router;
  private final Participant participant;
  private final Map<Key, Turn> turns = new LinkedHashMap<>();

  private record Key(GroupId group, Epoch epoch, int number) {}

  public Waves(Router router, Participant participant) {
    this.router = router;
    this.participant = participant;
  }

  public void receive(NodeId parent, Wave wave) {
    run(wave, echo -> router.send(parent, echo));
  }

  public void receive(NodeId child, Echo echo) {
    Turn turn = turns.get(new Key(echo.group(), echo.epoch(), echo.number()));
    if (turn != null) {
      turn.echoed(child, echo);
    }
  }

  public void sessionEnded(NodeId neighbour) {
    List.copyOf(turns.values()).forEach(turn -> turn.lost(neighbour));
  }

  /** Starts a wave here, at the epoch's author. */
  void start(Wave wave, Consumer<Echo> then) {
    run(wave, echo -> router.agenda().soon(() -> then.accept(echo)));
  }

  private void run(Wave wave, Consumer<Echo> parent) {
    Key key = new Key(wave.group(), wave.epoch(), wave.number());
    if (turns.containsKey(key)) {
      return;
    }
    Agenda.Timer timeout =
        router
            .agenda()
            .after(
                PATIENCE,
                () ->
                    Objects.requireNonNull(turns.get(key))
                        .refuse(
                            new Refusal.TimedOut("the routers of the new structure"),
                            Optional.empty()));
    Turn turn =
        new Turn(
            router,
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
