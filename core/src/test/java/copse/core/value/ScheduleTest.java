package copse.core.value;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Oslo's clocks go forward at 02:00 on 28 March 2027, and back at 03:00 on 31 October. */
class ScheduleTest {
  private static final ZoneId OSLO = ZoneId.of("Europe/Oslo");

  @ParameterizedTest
  @CsvSource({
    "2027-03-27T18:00, 2027-03-27T20:00, P7D,   2027-04-03T16:00:00Z, 2027-04-03T18:00:00Z",
    "2027-10-30T18:00, 2027-10-30T20:00, P7D,   2027-11-06T17:00:00Z, 2027-11-06T19:00:00Z",
    "2027-03-27T02:30, 2027-03-27T04:00, P1D,   2027-03-28T01:00:00Z, 2027-03-28T02:00:00Z",
    "2027-03-27T01:00, 2027-03-27T02:30, P1D,   2027-03-28T00:00:00Z, 2027-03-28T01:00:00Z",
    "2027-03-27T02:15, 2027-03-27T02:45, P1D,   2027-03-28T01:00:00Z, 2027-03-28T01:30:00Z",
    "2027-10-30T02:15, 2027-10-30T02:45, P1D,   2027-10-31T00:15:00Z, 2027-10-31T00:45:00Z",
    "2027-03-27T18:00, 2027-03-27T19:00, PT12H, 2027-03-28T05:00:00Z, 2027-03-28T06:00:00Z"
  })
  void theSlotAfterAChangeOfTime(
      LocalDateTime from, LocalDateTime until, Duration every, Instant start, Instant end) {
    assertThat(series(from, until, every).slot(1)).contains(new Slot(start, end));
  }

  @ParameterizedTest
  @CsvSource({"P1D", "P7D", "PT5H"})
  void aSlotIsTheNextOneUntilItsVeryEnd(Duration every) {
    Schedule schedule =
        series(
            LocalDateTime.parse("2027-01-03T01:30"),
            LocalDateTime.parse("2027-01-03T02:30"),
            every);

    long[] edges = schedule.edges(0, 800);

    for (int number = 0; number < 800; number++) {
      assertThat(schedule.slot(number))
          .contains(
              new Slot(
                  Instant.ofEpochSecond(edges[2 * number]),
                  Instant.ofEpochSecond(edges[2 * number + 1])));
      Instant end = schedule.slot(number).orElseThrow().end();
      assertThat(schedule.endedBy(end.minusMillis(1))).isEqualTo(number);
      assertThat(schedule.endedBy(end)).isEqualTo(number + 1);
    }
  }

  @Test
  void aSingleSlotIsFollowedByNone() {
    Schedule once = Schedule.once(Instant.ofEpochSecond(100), Instant.ofEpochSecond(200));

    assertThat(once.slotAfter(Instant.ofEpochSecond(1))).isEqualTo(once.slot(0)).isPresent();
    assertThat(once.slotAfter(Instant.ofEpochSecond(200))).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "2027-03-06T18:00, P7D, later than --from",
    "2027-06-06T18:00, P7D, end of the first slot",
    "2027-03-06T18:00:01, PT5S, from 10 s",
    "2027-03-06T19:00, P367D, to 366 days"
  })
  void nonsenseIsRefused(LocalDateTime until, Duration every, String cause) {
    assertThatThrownBy(() -> series(LocalDateTime.parse("2027-03-06T18:00"), until, every))
        .hasMessageContaining(cause);
  }

  private static Schedule series(LocalDateTime from, LocalDateTime until, Duration every) {
    return new Schedule(
        Optional.of(from.atZone(OSLO).toInstant()),
        Optional.of(until.atZone(OSLO).toInstant()),
        Optional.of(every),
        OSLO);
  }
}
