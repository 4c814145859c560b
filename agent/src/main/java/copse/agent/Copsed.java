package copse.agent;

import copse.agent.config.Config;
import copse.agent.config.ConfigException;
import copse.agent.config.ConfigReader;
import copse.agent.process.FailStop;
import copse.agent.process.Logging;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The command line of {@code copsed}. */
@Command(
    name = "copsed",
    description = "Run this router's Copse agent in the foreground.",
    mixinStandardHelpOptions = true,
    footer =
        "%nSIGHUP reloads the interfaces, the certificates and the log level. SIGTERM stops the agent and leaves its reservations in the kernel.")
@SuppressWarnings("NullAway.Init")
public final class Copsed implements Callable<Integer> {
  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description = "The configuration. Default: ${DEFAULT-VALUE}.")
  Path file = Config.DEFAULT_FILE;

  @Option(
      names = "--check",
      description = "Check the configuration and the certificates, and exit.")
  boolean check;

  @Spec CommandSpec spec;

  private Copsed() {}

  public static void main(String[] arguments) {
    FailStop.install();
    System.exit(commandLine().execute(arguments));
  }

  public static CommandLine commandLine() {
    Copsed copsed = new Copsed();
    CommandLine line = new CommandLine(copsed);
    line.getCommandSpec().version("copsed " + Version.current());
    return line.setExpandAtFiles(false)
        .setOverwrittenOptionsAllowed(true)
        .setParameterExceptionHandler(
            (wrong, all) ->
                copsed.complain(ExitCode.USAGE, wrong.getMessage() + "; see copsed --help"));
  }

  @Override
  public Integer call() {
    try {
      Config config = ConfigReader.read(file);
      Logging.start();
      Logging.level(config.logLevel());
      Daemon daemon = new Daemon(file, config);
      if (check) {
        for (Config.Operator operator : config.admin().operators()) {
          if (operator.gid().isEmpty()) {
            return complain(
                ExitCode.USAGE,
                file + ": " + operator.unknownGroup() + "; make it, or correct the name");
          }
        }
        spec.commandLine().getOut().println(file + " is valid: " + daemon.summary());
      } else {
        daemon.run();
      }
      Logging.flush();
      return ExitCode.OK;
    } catch (ConfigException mistake) {
      return complain(ExitCode.USAGE, mistake.getMessage());
    } catch (IOException | UncheckedIOException failure) {
      return complain(ExitCode.SOFTWARE, failure.getMessage());
    } catch (InterruptedException | RuntimeException | LinkageError bug) {
      // Returning, not throwing, ends the process even though other threads still run.
      Logging.flush();
      bug.printStackTrace(spec.commandLine().getErr());
      return ExitCode.SOFTWARE;
    }
  }

  private int complain(int exitCode, @Nullable String problem) {
    Logging.flush();
    spec.commandLine().getErr().println("copsed: " + problem);
    return exitCode;
  }
}
