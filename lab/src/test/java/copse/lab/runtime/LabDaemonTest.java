package copse.lab.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LabDaemonTest {
  private static final List<String> UNSHARE = List.of("unshare", Namespaces.root() ? "-m" : "-Urm");

  @Test
  void scratchDirectoriesHideTheMachinesFilesAndKeepNothing(@TempDir Path scratch)
      throws IOException {
    assumeTrue("1".equals(System.getenv("COPSE_REQUIRE_KERNEL")) || mayMount(scratch));
    Files.writeString(scratch.resolve("theirs"), "");
    List<String> command = List.of("sh", "-c", "cd \"$0\" && : >ours && ls", scratch.toString());
    LabDaemon daemon =
        new LabDaemon(
            "test",
            command,
            scratch.resolve("socket"),
            List.of(scratch.resolve("absent"), scratch));

    assertThat(Shell.run(Shell.join(UNSHARE, daemon.confined()))).isEqualTo("ours\n");

    assertThat(scratch.toFile().list()).containsExactly("theirs");
  }

  private static boolean mayMount(Path directory) {
    try {
      Shell.run(Shell.join(UNSHARE, "mount", "-n", "-t", "tmpfs", "tmpfs", directory.toString()));
      return true;
    } catch (IOException refused) {
      return false;
    }
  }
}
