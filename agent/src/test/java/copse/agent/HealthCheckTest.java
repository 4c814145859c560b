package copse.agent;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class HealthCheckTest {
  @Test
  void aClockThatDiffersFromANeighboursIsAProblem() {
    assertThat(HealthCheck.describeSkew("rome", Duration.ofSeconds(-9))).isEmpty();
    assertThat(HealthCheck.describeSkew("rome", Duration.ofHours(3).minusMillis(2)))
        .contains("the clock is 10800 s behind that of rome; run NTP on both");
    assertThat(HealthCheck.describeSkew("rome", Duration.ofSeconds(-11)))
        .get()
        .asString()
        .contains("11 s ahead of");
  }
}
