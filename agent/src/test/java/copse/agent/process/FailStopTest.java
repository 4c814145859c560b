package copse.agent.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.value.Invariant;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FailStopTest {
  /** A process with a bug in a guarded task or in some thread, and a thread that would live on. */
  static final class Buggy {
    private Buggy() {}

    public static void main(String[] arguments) throws InterruptedException {
      Logging.start();
      FailStop.install();
      Runnable bug = () -> Invariant.holds(false, "all is well");
      if (arguments[0].equals("task")) {
        FailStop.guard(bug);
      } else {
        new Thread(bug).start();
      }
      Thread.sleep(30_000);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"task", "thread"})
  void aBugEndsTheProcessAndIsLogged(String where) throws IOException, InterruptedException {
    Process process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                Buggy.class.getName(),
                where)
            .redirectErrorStream(true)
            .start();

    assertThat(new String(process.getInputStream().readAllBytes(), UTF_8))
        .contains("stopping after an internal error", "expected that all is well");
    assertThat(process.waitFor()).isEqualTo(FailStop.EXIT_CODE);
  }
}
