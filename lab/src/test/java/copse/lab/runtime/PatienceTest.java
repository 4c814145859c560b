package copse.lab.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PatienceTest {
  @Test
  void theStartLimitCanBeRaised() throws IOException {
    assertThat(Patience.startLimit("")).hasMinutes(2);
    assertThat(Patience.startLimit("600")).hasMinutes(10);
  }

  @ParameterizedTest
  @ValueSource(strings = {"0", "-5", "10m", "1.5", "99999999999"})
  void aBadLimitIsNamed(String seconds) {
    assertThatThrownBy(() -> Patience.startLimit(seconds))
        .hasMessageContainingAll("COPSE_LAB_START_SECONDS", seconds);
  }
}
