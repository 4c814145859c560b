package copse.lab.runtime;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The record of one detached process. It holds the start time beside the pid, so a pid that has
 * passed to another process is never signalled. The process writes the record itself before it
 * becomes the daemon, so no daemon runs unrecorded, whenever its launcher dies.
 */
public record PidFile(Path file) {
  /** How the names of such files end. */
  public static final String SUFFIX = ".process";

  private static final String RECORD_THEN_RUN =
      "read -r stat </proc/$$/stat && printf '%s\\n' \"$stat\" >\"$0\" && exec \"$@\"";
  private static final Duration LIMIT = Duration.ofSeconds(30);

  /** Starts a command in a session of its own, which shares no pipe with this process. */
  public void launch(List<String> command, Path log) throws IOException {
    Files.deleteIfExists(file);
    List<String> detach =
        List.of(
            Shell.locate("setsid", "util-linux"),
            "--fork",
            "sh",
            "-c",
            RECORD_THEN_RUN,
            file.toString());
    new ProcessBuilder(Shell.join(detach, command))
        .directory(new File("/"))
        .redirectInput(new File("/dev/null"))
        .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()))
        .redirectErrorStream(true)
        .start();
    Patience.until(LIMIT, "nothing has started; see " + log, () -> Stat.read(file).isPresent());
  }

  /** The recorded process, while it runs. */
  public Optional<ProcessHandle> process() {
    return Stat.read(file)
        .flatMap(then -> Stat.of(then.pid()).filter(now -> now.start().equals(then.start())))
        .filter(Stat::running)
        .flatMap(stat -> ProcessHandle.of(stat.pid()));
  }

  /** Sends SIGKILL, and returns when the processes have let go of their files and sockets. */
  public static void kill(List<ProcessHandle> processes) throws IOException {
    processes.forEach(ProcessHandle::destroyForcibly);
    for (ProcessHandle process : processes) {
      Patience.until(
          LIMIT,
          "process " + process.pid() + " has not ended",
          () -> !process.isAlive() || Stat.of(process.pid()).filter(Stat::running).isEmpty());
    }
  }

  /** A line of /proc/PID/stat. A zombie counts as running until its last thread has gone. */
  private record Stat(long pid, boolean running, String start) {
    private static final Pattern LINE =
        Pattern.compile("(\\d+) \\(.*\\) (\\S)(?: \\S+){16} (\\d+) \\S+ (\\d+) .*", Pattern.DOTALL);

    static Optional<Stat> of(long pid) {
      return read(Path.of("/proc", Long.toString(pid), "stat"));
    }

    static Optional<Stat> read(Path file) {
      try {
        Matcher line = LINE.matcher(Files.readString(file, StandardCharsets.ISO_8859_1));
        if (!line.matches()) {
          return Optional.empty();
        }
        boolean ended = "ZX".contains(line.group(2)) && Integer.parseInt(line.group(3)) <= 1;
        return Optional.of(new Stat(Long.parseLong(line.group(1)), !ended, line.group(4)));
      } catch (IOException gone) {
        return Optional.empty();
      }
    }
  }
}
