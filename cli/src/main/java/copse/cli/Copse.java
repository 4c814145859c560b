package copse.cli;

import copse.agent.Version;
import copse.cli.input.OptionValues;
import copse.cli.output.Exit;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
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
    footer =
        "%n`copse help COMMAND` describes one.%nExit codes: 0 success, 1 a refusal or failure, 2 a wrong call.")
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
    PrintWriter out = writer(FileDescriptor.out);
    PrintWriter err = writer(FileDescriptor.err);
    int code = run(out, err, args);
    if (out.checkError() && !outputIsPiped()) {
      err.println("copse: the output could not be written; is the disk full?");
      code = Math.max(code, Exit.FAILURE);
    }
    System.exit(code);
  }

  /** A pipe's reader may stop early, as {@code head} does, and reports its own failures. */
  private static boolean outputIsPiped() {
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/fd/1"))
          .toString()
          .matches("(pipe|socket):.*");
    } catch (IOException unknown) {
      return false;
    }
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
  public static int run(PrintWriter out, PrintWriter err, String... given) {
    List<String> args = new ArrayList<>(List.of(given));
    if (args.indexOf("help") == 0) {
      args.remove(0);
      args.add("--help");
    }
    try {
      return commandLine(args)
          .setOut(out)
          .setErr(err)
          .setExpandAtFiles(false)
          .setCaseInsensitiveEnumValuesAllowed(true)
          .setExecutionStrategy(Exit::execute)
          .setParameterExceptionHandler((wrong, all) -> Exit.after(wrong))
          .setExecutionExceptionHandler((thrown, command, parsed) -> Exit.after(thrown, err))
          .execute(args.toArray(String[]::new));
    } catch (OutOfMemoryError full) {
      err.println("copse: out of memory; give Java more, as with COPSE_JAVA_OPTS=-Xmx4g");
      return Exit.FAILURE;
    } finally {
      out.flush();
      err.flush();
    }
  }

  /** The commands that a call with these arguments may need. */
  public static CommandLine commandLine(List<String> args) {
    CommandLine root = new CommandLine(new Copse());
    Commands.addTo(root, args);
    OptionValues.register(root);
    return root;
  }

  private static PrintWriter writer(FileDescriptor stream) {
    return new PrintWriter(new FileOutputStream(stream), true, StandardCharsets.UTF_8);
  }
}
