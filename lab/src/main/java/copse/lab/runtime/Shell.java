package copse.lab.runtime;

import java.io.File;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Runs short-lived system programs. */
public final class Shell {
  private static final Duration LIMIT = Duration.ofMinutes(2);
  private static final int LOG_LINES_SHOWN = 12;

  private Shell() {}

  /** The PATH, with the directories of system programs that an ordinary user's lacks. */
  public static String path() {
    return System.getenv().getOrDefault("PATH", "/usr/bin:/bin") + ":/usr/sbin:/sbin";
  }

  /** The full path of a program; without it, the error names the package to install. */
  public static String locate(String program, String debianPackage) throws IOException {
    return Arrays.stream(path().split(File.pathSeparator, -1))
        .map(directory -> Path.of(directory).resolve(program))
        .filter(file -> Files.isRegularFile(file) && Files.isExecutable(file))
        .findFirst()
        .map(file -> file.toAbsolutePath().toString())
        .orElseThrow(
            () ->
                new IOException(
                    program + " is not installed; as root, run: apt-get install " + debianPackage));
  }

  /** The words of {@code first}, then {@code rest}. */
  public static List<String> join(List<String> first, String... rest) {
    return join(first, List.of(rest));
  }

  public static List<String> join(List<String> first, List<String> rest) {
    return Stream.concat(first.stream(), rest.stream()).toList();
  }

  public static String run(List<String> command) throws IOException {
    return run(command, "");
  }

  /**
   * Feeds {@code input} to a command and returns its standard output.
   *
   * @throws IOException with what the command printed, if it fails or takes over two minutes
   */
  public static String run(List<String> command, String input) throws IOException {
    Path output = Files.createTempFile("copse-lab", ".out");
    Path errors = Files.createTempFile("copse-lab", ".err");
    try {
      Process process =
          new ProcessBuilder(command)
              .redirectOutput(output.toFile())
              .redirectError(errors.toFile())
              .start();
      boolean fed = feed(process, input);
      if (!succeeds(process) || !fed) {
        throw new IOException(String.join(" ", command) + " failed: " + read(errors).strip());
      }
      return read(output);
    } finally {
      Files.delete(output);
      Files.delete(errors);
    }
  }

  /** The end of a log, if there is one, as indented lines to follow a message. */
  public static String lastWords(Path log) throws IOException {
    List<String> lines = Files.exists(log) ? read(log).lines().toList() : List.of();
    return lines.stream()
        .skip(Math.max(0, lines.size() - LOG_LINES_SHOWN))
        .map(line -> "\n  " + line)
        .collect(Collectors.joining());
  }

  private static String read(Path file) throws IOException {
    return new String(Files.readAllBytes(file), StandardCharsets.UTF_8);
  }

  /** False if the process stopped reading, in which case its own message says more than ours. */
  private static boolean feed(Process process, String input) {
    try (OutputStream in = process.getOutputStream()) {
      in.write(input.getBytes(StandardCharsets.UTF_8));
      return true;
    } catch (IOException closed) {
      return false;
    }
  }

  private static boolean succeeds(Process process) throws IOException {
    try {
      return process.waitFor(LIMIT.toSeconds(), TimeUnit.SECONDS) && process.exitValue() == 0;
    } catch (InterruptedException interrupted) {
      throw new InterruptedIOException("interrupted");
    } finally {
      process.destroyForcibly().onExit().join();
    }
  }
}
