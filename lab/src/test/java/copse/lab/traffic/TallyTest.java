package copse.lab.traffic;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TallyTest {
  @Test
  void countsLateArrivalsAndIgnoresDuplicates() {
    Tally tally = new Tally();
    IntStream.of(0, 2, 1, 2, 5, 3).forEach(number -> tally.add(number, 0));

    assertThat(tally.received()).isEqualTo(5);
    assertThat(tally.reordered()).isEqualTo(2);
  }

  @Test
  void reportsPercentiles() {
    Tally tally = new Tally();
    assertThat(tally.delayMicros(50)).isZero();

    IntStream.range(0, 2000).forEach(number -> tally.add(number, 1000L * (2000 - number)));

    assertThat(tally.delayMicros(50)).isEqualTo(1000);
    assertThat(tally.delayMicros(99)).isEqualTo(1980);
  }
}
