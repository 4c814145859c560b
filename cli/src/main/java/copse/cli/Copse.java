package copse.cli;

import copse.agent.Version;
import copse.cli.output.Exit;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The {@code copse} program. */
@Command(
    name = "copse",
    description = "Guaranteed bandwidth for groups of sites, without a controller.",
    synopsisSubcommandLabel = "COMMAND",
    versionProvider = Copse.Release.class,
    footer = "%nExit codes: 0 success, 1 a refusal or failure, 2 a wrong call.")
public final class Copse {
  @Option(
      names = {"-V", "--version"},
      versionHelp = true,
      description = "Show the version.")
  boolean version;

  /** Read by the client commands, which take it before their name as well as after. */
  @Option(names = "--socket", paramLabel = "PATH", hidden = true)
  @Nullable Path socket;

  static final class Release implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"copse " + Version.current()};
    }
  }

  private Copse() {}

  public static void main(String[] args) {
    trimLibraries();
    System.exit(run(writer(FileDescriptor.out), writer(FileDescriptor.err), args));
  }

  /** Turns off what libraries do at start-up and a short-lived command has no use for. */
  public static void trimLibraries() {
    System.setProperty("picocli.converters.excludes", "java\\.(sql|time)\\..*");
    System.setProperty("io.netty.transport.noNative", "true");
    System.setProperty("io.netty.jfr.enabled", "false");
    System.setProperty("io.netty.leakDetection.level", "disabled");
    System.setProperty("io.netty.allocator.type", "unpooled");
    System.setProperty("io.netty.machineId", "00:00:00:00:00:00");
    // No log handlers: whatever stops a command reaches the user as its error.
    System.setProperty("java.util.logging.config.file", "/dev/null");
    System.setProperty("slf4j.provider", "org.slf4j.helpers.NOP_FallbackServiceProvider");
    System.setProperty("slf4j.internal.verbosity", "WARN");
  }

  /** Runs one call, with results on {@code out} and all else on {@code err}, to its exit code. */
  public static int run(PrintWriter out, PrintWriter err, String... args) {
    try {
      return commandLine(List.of(args))
          .setOut(out)
          .setErr(err)
          .setExpandAtFiles(false)
          .setCaseInsensitiveEnumValuesAllowed(true)
          .setExecutionStrategy(Exit::execute)
          .setParameterExceptionHandler((wrong, given) -> Exit.after(wrong))
          .setExecutionExceptionHandler((thrown, command, parsed) -> Exit.after(thrown, err))
          .execute(args);
    } finally {
      out.flush();
      err.flush();
    }
  }

  /** The commands that a call with these arguments may need. */
  static CommandLine commandLine(List<String> args) {
    CommandLine root = new CommandLine(new Copse());
    Commands.addTo(root, args);
    OptionValues.register(root);
    return root;
  }

  private static PrintWriter writer(FileDescriptor stream) {
    return new PrintWriter(new FileOutputStream(stream), true, StandardCharsets.UTF_8);
  }
}
