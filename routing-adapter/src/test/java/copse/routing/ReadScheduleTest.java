package copse.routing;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReadScheduleTest {
  private final ReadSchedule schedule = new ReadSchedule();

  private Duration after(long tookMillis, boolean changed) {
    schedule.read(0, Duration.ofMillis(tookMillis), changed);
    return schedule.left(0);
  }

  @Test
  void aChangeIsConfirmedTwiceAndThenRescansSlowDownWithTheTablesSize() {
    assertThat(List.of(after(1, true), after(1, false), after(1, false), after(50, false)))
        .map(Duration::toMillis)
        .containsExactly(40L, 600L, 30_000L, 100_000L);
    assertThat(after(9_000, false)).isEqualTo(Duration.ofMinutes(5));
    assertThat(schedule.left(Duration.ofHours(1).toNanos())).isZero();
  }
}
