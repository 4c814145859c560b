package copse.agent;

import copse.agent.config.Config;
import copse.agent.config.ConfigException;
import copse.agent.config.ConfigReader;
import copse.agent.process.FailStop;
import copse.agent.process.Logging;
import java.io.IOException;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The command line of {@code copsed}. */
public final class Copsed {
  private static final int FAILURE = 1;
  private static final int WRONG_CALL = 2;
  private static final String USAGE =
      """
      Usage: copsed [--config FILE] [--check]
      Runs this router's Copse agent in the foreground.

        -c, --config FILE  the configuration (default /etc/copse/copsed.yaml)
            --check        check the configuration and the certificates, and exit
        -V, --version      print the version
        -h, --help         print this text

      SIGHUP reloads the interfaces, the certificates and the log level. SIGTERM stops
      the agent and leaves its reservations in the kernel.
      """;

  private Copsed() {}

  public static void main(String[] arguments) {
    FailStop.install();
    System.exit(run(System.out, System.err, arguments));
  }

  static int run(PrintStream out, PrintStream err, String... arguments) {
    Path file = Config.DEFAULT_FILE;
    boolean check = false;
    Deque<String> words = new ArrayDeque<>();
    for (String argument : arguments) {
      words.addAll(
          argument.startsWith("--config=") ? List.of(argument.split("=", 2)) : List.of(argument));
    }
    while (!words.isEmpty()) {
      String word = words.remove();
      switch (word) {
        case "-h", "--help" -> {
          out.print(USAGE);
          return 0;
        }
        case "-V", "--version" -> {
          out.println("copsed " + Version.current());
          return 0;
        }
        case "--check" -> check = true;
        case "-c", "--config" -> {
          if (words.isEmpty() || words.element().isEmpty()) {
            return complain(err, WRONG_CALL, word + " needs a file");
          }
          file = Path.of(words.remove());
        }
        default -> {
          return complain(err, WRONG_CALL, "unknown argument '" + word + "'; see copsed --help");
        }
      }
    }
    return start(file, check, out, err);
  }

  private static int start(Path file, boolean check, PrintStream out, PrintStream err) {
    try {
      Config config = ConfigReader.read(file);
      Logging.start();
      Logging.level(config.logLevel());
      Daemon daemon = new Daemon(file, config);
      if (check) {
        out.println(file + " is valid: " + daemon.summary());
      } else {
        daemon.run();
      }
      Logging.flush();
      return 0;
    } catch (ConfigException mistake) {
      return complain(err, WRONG_CALL, mistake.getMessage());
    } catch (IOException | UncheckedIOException failure) {
      return complain(err, FAILURE, failure.getMessage());
    } catch (InterruptedException | RuntimeException | LinkageError bug) {
      // Returning, not throwing, ends the process even though other threads still run.
      Logging.flush();
      bug.printStackTrace(err);
      return FAILURE;
    }
  }

  private static int complain(PrintStream err, int exitCode, @Nullable String problem) {
    Logging.flush();
    err.println("copsed: " + problem);
    return exitCode;
  }
}
