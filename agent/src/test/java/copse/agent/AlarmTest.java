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
  private boolean healthy = true;
  private int ticks;
  private Alarm alarm;

  @BeforeEach
  void freeze() {
    channel.freezeTime();
    alarm = new Alarm(channel.eventLoop(), () -> wanted, this::tick);
  }

  private boolean tick() {
    ticks++;
    wanted = healthy ? Optional.empty() : wanted;
    return healthy;
  }

  private void wantIn(long millis) {
    wanted = Optional.of(alarm.now().plusMillis(millis));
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
  void aTickThatFailsIsRetriedSlowly() {
    healthy = false;
    wantIn(10);
    assertThat(pass(10)).isOne();
    assertThat(pass(999)).isOne();
    assertThat(pass(1)).isEqualTo(2);
  }

  @Test
  void aSystemClockThatWasSetEitherWayIsAProblem() {
    Instant start = alarm.now();
    pass(100_000);
    assertThat(alarm.drift(start.plusSeconds(105))).isEmpty();
    assertThat(alarm.drift(start.plusSeconds(3700))).get().asString().contains("set by 3600 s");
    assertThat(alarm.drift(start)).get().asString().contains("set by 100 s", "restart");
  }
}
