package copse.agent;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.embedded.EmbeddedChannel;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class AlarmTest {
  private final EmbeddedChannel channel = new EmbeddedChannel();
  private Optional<Instant> wanted = Optional.empty();
  private NodeClock clock;
  private int ticks;
  private Alarm alarm;

  @BeforeEach
  void freeze() {
    channel.freezeTime();
    clock = new NodeClock(channel.eventLoop().ticker()::nanoTime);
    alarm = new Alarm(channel.eventLoop(), clock, () -> wanted, this::tick);
  }

  private void tick() {
    ticks++;
    wanted = Optional.empty();
  }

  private void wantIn(long millis) {
    wanted = Optional.of(clock.now().plusMillis(millis));
    alarm.review();
    pass(0);
  }

  private int pass(long millis) {
    channel.advanceTimeBy(millis, TimeUnit.MILLISECONDS);
    channel.runPendingTasks();
    channel.runPendingTasks();
    return ticks;
  }

  @Test
  void itRingsAtTheLatestTimeAskedForAndOnlyThen() {
    wantIn(500);
    wantIn(100);
    wantIn(300);
    assertThat(pass(299)).isZero();
    assertThat(pass(1)).isOne();
    assertThat(pass(10_000)).isOne();
  }

  @Test
  void aSystemClockThatWasSetEitherWayIsAProblem() {
    Instant start = clock.now();
    pass(100_000);
    assertThat(clock.drift(start.plusSeconds(105))).isEmpty();
    assertThat(clock.drift(start.plusSeconds(3700))).get().asString().contains("set by 3600 s");
    assertThat(clock.drift(start)).get().asString().contains("set by 100 s", "restart");
  }
}
