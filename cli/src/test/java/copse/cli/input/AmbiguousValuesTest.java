package copse.cli.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.core.value.Bandwidth;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Spellings that would parse, but perhaps to something that was not meant. */
class AmbiguousValuesTest {
  @Test
  void aDecimalCommaDoesNotBecomeTheDefaultRate() {
    assertThatThrownBy(() -> RateList.send("oslo=2mbit,rome=0,5mbit"))
        .hasMessageContaining("write 0.5mbit for a fraction");
  }

  @ParameterizedTest
  @ValueSource(strings = {"5mbit,rome=0", "rome=0, 5mbit", "rome=0;5mbit", "5M,rome=0,2nd=1M"})
  void aRateOfZeroBesideADefaultStillReads(String values) {
    RateList rates = new RateOptions(List.of(values.split(";")), List.of()).send().orElseThrow();
    assertThat(rates.usual()).contains(Bandwidth.parse("5mbit"));
    assertThat(rates.named()).containsEntry("rome", Bandwidth.ZERO);
  }

  @Test
  void bytesInCapitalsAreNotBits() {
    assertThatThrownBy(() -> RateList.send("10MB/S")).hasMessageContaining("reads as bytes");
  }

  @ParameterizedTest
  @ValueSource(strings = {"6M", "1M15D"})
  void monthsAreNotMinutes(String time) {
    assertThatThrownBy(() -> OptionValues.duration(time)).hasMessageContaining("or months");
  }

  @ParameterizedTest
  @CsvSource({"6m, 360", "6MIN, 360", "1H30M, 5400", "1M30S, 90"})
  void minutesThatCanBeNothingElseStillRead(String time, long seconds) {
    assertThat(OptionValues.duration(time)).isEqualTo(Duration.ofSeconds(seconds));
  }
}
