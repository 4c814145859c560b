package copse.cli.group;

import copse.cli.client.CannedAgent;
import copse.core.value.Protocol;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Gives each test a canned agent of its own. */
abstract class WithCannedAgent {
  @TempDir Path directory;
  CannedAgent agent;

  @BeforeEach
  void start() throws IOException {
    agent = new CannedAgent(directory);
    agent.always("GetNode", "node { features: 'protocol-" + Protocol.NUMBER + "' }");
  }

  @AfterEach
  void stop() throws InterruptedException {
    agent.close();
  }
}
