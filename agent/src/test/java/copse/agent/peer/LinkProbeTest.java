package copse.agent.peer;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LinkProbeTest {
  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "a short link whose acknowledgements are delayed, 0, 16, 0",
    "a long link whose acknowledgements are delayed, 80, 110, 80",
    "a tunnel whose path has grown, 10, 240, 200",
    "a handshake that stood in a queue, 300, 5, 5"
  })
  void takesTheLinksOwnRoundTrip(String link, long handshake, long smoothed, long expected) {
    assertThat(LinkProbe.roundTripMillis(handshake, smoothed)).as(link).isEqualTo(expected);
  }
}
