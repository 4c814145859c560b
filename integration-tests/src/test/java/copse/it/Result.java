package copse.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;

/** How a command ended. */
public record Result(int exit, String out, String err) {
  /** Runs a command to its end, for at most five minutes. */
  public static Result of(ProcessBuilder command) {
    try {
      Path out = Files.createTempFile("copse-it", ".out");
      Path err = Files.createTempFile("copse-it", ".err");
      Process process = command.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
      try {
        process.getOutputStream().close();
        assertThat(process.waitFor(5, TimeUnit.MINUTES)).as("%s ends", command.command()).isTrue();
        return new Result(process.exitValue(), Files.readString(out), Files.readString(err));
      } finally {
        process.destroy();
        Files.delete(out);
        Files.delete(err);
      }
    } catch (IOException | InterruptedException failed) {
      throw new AssertionError(failed);
    }
  }

  /** The standard output of a command that must have succeeded. */
  public String ok() {
    assertThat(exit).as("exit code, after %s%s", out, err).isZero();
    return out;
  }

  /** The same, parsed. */
  public JsonNode json() {
    try {
      return new ObjectMapper().readTree(ok());
    } catch (IOException malformed) {
      throw new AssertionError(out, malformed);
    }
  }
}
