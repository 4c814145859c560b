package copse.cli;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The {@code copse} program. */
@Command(
    name = "copse",
    description = "Guaranteed bandwidth for groups of sites, without a controller.",
    synopsisSubcommandLabel = "COMMAND")
public final class Copse {
  private Copse() {}

  public static void main(String[] args) {
    // Unless told otherwise, picocli loads every java.sql and java.time type that it can convert.
    System.setProperty("picocli.converters.excludes", "java\\.(sql|time)\\..*");
    System.exit(run(writer(FileDescriptor.out), writer(FileDescriptor.err), args));
  }

  /** Runs one call, with results on {@code out} and all else on {@code err}, to its exit code. */
  public static int run(PrintWriter out, PrintWriter err, String... args) {
    CommandLine root = new CommandLine(new Copse());
    Commands.addTo(root, List.of(args));
    Values.register(root);
    try {
      return root.setOut(out)
          .setErr(err)
          .setExpandAtFiles(false)
          .setCaseInsensitiveEnumValuesAllowed(true)
          .setParameterExceptionHandler((wrong, given) -> Exit.after(wrong))
          .setExecutionExceptionHandler((thrown, command, parsed) -> Exit.after(thrown, err))
          .execute(args);
    } finally {
      out.flush();
      err.flush();
    }
  }

  private static PrintWriter writer(FileDescriptor stream) {
    return new PrintWriter(new FileOutputStream(stream), true, StandardCharsets.UTF_8);
  }
}
