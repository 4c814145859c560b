package copse.lab.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PidFileTest {
  @TempDir Path directory;

  @Test
  void aLaunchedProcessIsFoundUntilItIsKilled() throws IOException {
    PidFile record = new PidFile(directory.resolve("sleep.process"));
    record.launch(List.of("sleep", "60"), directory.resolve("log"));

    PidFile.kill(List.of(record.process().orElseThrow()));

    assertThat(record.process()).isEmpty();
  }

  @Test
  void aPidThatPassedToAnotherProcessIsNotOurs() throws IOException {
    String stat = Files.readString(Path.of("/proc/self/stat"));
    PidFile record = new PidFile(Files.writeString(directory.resolve("old.process"), stat));
    assertThat(record.process()).contains(ProcessHandle.current());

    String startedAtBoot = stat.replaceFirst("(\\) (?:\\S+ ){19})\\d+", "$10");
    Files.writeString(record.file(), startedAtBoot);

    assertThat(record.process()).isEmpty();
  }
}
