package copse.routing;

import static org.assertj.core.api.Assertions.assertThat;

import copse.routing.source.Reading;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * BIRD on router 1 of a square whose links cost 3. It runs one Babel for IPv4 toward router 2 and
 * one for IPv6 toward router 3, or else a single source-specific one.
 */
class CapturedBabelTest {
  @ParameterizedTest
  @CsvSource({
    "bird/bird-2.0.12-babel.txt, 10.128.0.1, 10.128.0.4 6 to2",
    "bird/bird-2.0.12-babel.txt, fd00::1, fd00::4 6 to3",
    "bird/bird-3.1.8-sadr.txt, fd00::1, fd00::4 6 to2 to3"
  })
  void everyArrangementOfChannelsGivesDistances(
      String transcript, String self, String route, @TempDir Path directory) throws IOException {
    try (Replay daemon = new Replay(transcript, directory)) {
      Reading reading = daemon.read(self);

      assertThat(Tables.brief(reading.routes())).contains(route);
      assertThat(reading.warning()).isEmpty();
    }
  }
}
