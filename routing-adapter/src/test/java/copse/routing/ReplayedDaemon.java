package copse.routing;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** The set-up of tests that each play one transcript. */
abstract class ReplayedDaemon {
  @TempDir Path directory;
  Replay daemon;

  void replay(String transcript) throws IOException {
    daemon = new Replay(transcript, directory);
  }

  @AfterEach
  void stop() throws IOException {
    if (daemon != null) {
      daemon.close();
    }
  }
}
