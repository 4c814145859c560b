package copse.it.fuzz;

import copse.agent.state.StateStore;
import copse.core.value.NodeId;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;

/** A damaged state file, which must be read or else refused and left as it is. */
final class StateFiles {
  private static final NodeId SELF = NodeId.parse("10.0.0.1");

  private StateFiles() {}

  static List<byte[]> seeds() throws IOException {
    return List.of(
        Files.readAllBytes(
            Path.of("../agent/src/test/resources/copse/agent/state/format-1.state")));
  }

  static void read(byte[] input) throws IOException {
    Path file = Files.write(Scratch.DIRECTORY.resolve("state"), input);
    try {
      StateStore.open(Scratch.DIRECTORY, SELF).close();
    } catch (IOException refused) {
      if (!Arrays.equals(Files.readAllBytes(file), input)) {
        throw new AssertionError("a refused file was changed", refused);
      }
    }
  }
}
