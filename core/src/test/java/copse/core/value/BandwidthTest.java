package copse.core.value;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BandwidthTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "10M",
        "10mbit",
        "10Mbps",
        "10 Mbit/s",
        "10mbps",
        "0.01G",
        "10000k",
        "10000000bit"
      })
  void everySpellingMeansBits(String text) {
    assertThat(Bandwidth.parse(text).bitsPerSecond()).isEqualTo(10_000_000);
  }

  @ParameterizedTest
  @CsvSource({
    "10,no unit",
    "0mbit,above zero",
    "10MBps,bytes",
    "-1M,not a bandwidth",
    "fast,not a bandwidth",
    "'1,5M',not a bandwidth",
    "999T,above the limit"
  })
  void aBadOneNamesItsFault(String text, String fault) {
    assertThatThrownBy(() -> Bandwidth.parse(text))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining(fault);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 64_000, 47_500_000, 1_000_000_001, 400_000_000_000L})
  void printsWhatItReads(long bits) {
    assertThat(Bandwidth.parse(new Bandwidth(bits).toString()).bitsPerSecond()).isEqualTo(bits);
  }
}
