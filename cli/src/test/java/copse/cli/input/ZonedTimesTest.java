package copse.cli.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Instant;
import java.time.ZoneId;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ZonedTimesTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "2027-03-06T17:00:00Z | Z",
        "2027-03-06t17:00:00.999z | Z",
        "2027-03-06 17:00 UTC | UTC",
        "2027-03-06T18:00:00+01:00 | +01:00",
        "2027-03-06 22:30:00 +0530 | +05:30",
        "2027-3-6  12:00:00.10 -5 | -05:00",
        "2027-03-06T05:00-12 | -12:00",
        "2027-03-06T18:00[Europe/Oslo] | Europe/Oslo",
        "2027-03-06 18:00 europe/oslo | Europe/Oslo",
        "2027-03-06 9:00 America/Los_Angeles | America/Los_Angeles",
        "2027-03-07 Asia/Bangkok | Asia/Bangkok",
        "2027-03-06T18:00:00+01:00[!Europe/Oslo][u-ca=iso8601] | Europe/Oslo",
        "2027-03-06T17:00:00Z[Europe/Oslo] | Europe/Oslo"
      })
  void readsTheUsualSpellingsOfOneMoment(String text, String zone) {
    assertThat(ZonedTimes.parse(text).toInstant()).hasToString("2027-03-06T17:00:00Z");
    assertThat(ZonedTimes.parse(text).getZone()).hasToString(zone);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "2027-03-06T18:00:00 | it has no zone",
        "2027-03-06 | it has no zone",
        "2027-03-28 02:30 Europe/Oslo | there is no such time",
        "2027-10-31 02:30 Europe/Oslo | write 2027-10-31T02:30+02:00[Europe/Oslo] or 2027-10-31T02:30+01:00[Europe/Oslo]",
        "2027-07-06T18:00+01:00[Europe/Oslo] | Europe/Oslo is then at +02:00, not +01:00",
        "2027-03-06 18:00 Europe/Olso | did you mean 'Europe/Oslo'?",
        "2027-03-06 18:00 CET | the zone is unknown",
        "2027-02-30T18:00Z | FEBRUARY 30",
        "2027-03-06T18:00Z[!u-ca=hebrew] | is not a time",
        "06/03/2027 18:00Z | is not a time"
      })
  void guessesNothing(String text, String message) {
    assertThatThrownBy(() -> ZonedTimes.parse(text))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining(message);
  }

  @ParameterizedTest
  @CsvSource({
    "2027-03-06T17:00:00Z, UTC, 2027-03-06T17:00:00Z",
    "2027-03-06T17:00:05Z, Europe/Oslo, 2027-03-06 18:00:05 Europe/Oslo",
    "2027-03-06T17:00:00Z, +01:00, 2027-03-06 18:00 +01:00",
    "2027-10-31T01:30:00Z, Europe/Oslo, 2027-10-31T02:30+01:00[Europe/Oslo]"
  })
  void whatItWritesIsReadBack(Instant time, ZoneId zone, String text) {
    assertThat(ZonedTimes.spell(time, zone)).isEqualTo(text);
    assertThat(ZonedTimes.parse(text).toInstant()).isEqualTo(time);
  }
}
