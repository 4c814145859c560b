package copse.cli.output;

import copse.core.value.Spelling;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;

/** The exit codes, and what the user is told with each. */
public final class Exit {
  public static final int SUCCESS = 0;
  public static final int FAILURE = 1;
  public static final int WRONG_CALL = 2;

  /** Of {@code apply --check}: the network is not as the file says. */
  public static final int DRIFT = 3;

  private Exit() {}

  public static int after(ParameterException wrong) {
    CommandLine command = wrong.getCommandLine();
    PrintWriter err = command.getErr();
    List<String> unmatched = command.getUnmatchedArguments();
    if (unmatched.isEmpty()) {
      complain(err, String.valueOf(wrong.getMessage()));
    } else {
      complain(err, unknown(unmatched.get(0), command.getCommandSpec()));
    }
    err.println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
    return WRONG_CALL;
  }

  /** Runs the command that was named. One that only groups others answers with its usage. */
  public static int execute(ParseResult call) {
    List<CommandLine> named = call.asCommandLineList();
    CommandLine last = named.get(named.size() - 1);
    // With --help picocli passes over a misspelt command, and would give its parent's usage.
    if (!last.getSubcommands().isEmpty() && !last.getUnmatchedArguments().isEmpty()) {
      return after(new ParameterException(last, "unknown command"));
    }
    Integer helped = CommandLine.executeHelpRequest(call);
    if (helped != null) {
      return helped;
    }
    if (!(last.getCommand() instanceof Callable || last.getCommand() instanceof Runnable)
        && !last.getSubcommands().isEmpty()) {
      last.usage(last.getErr());
      return WRONG_CALL;
    }
    return new CommandLine.RunLast().execute(call);
  }

  private static String unknown(String word, CommandSpec command) {
    boolean option = word.startsWith("-");
    Set<String> known = option ? command.optionsMap().keySet() : command.subcommands().keySet();
    if (known.isEmpty()) {
      return "unexpected argument '" + word + "'";
    }
    return (option ? "unknown option '" : "unknown command '")
        + word
        + "'"
        + Spelling.nearest(word, known).map(near -> "; did you mean '" + near + "'?").orElse("");
  }

  public static int after(Exception thrown, PrintWriter err) {
    if (thrown instanceof UncheckedIOException unchecked && unchecked.getCause() != null) {
      return after(unchecked.getCause(), err);
    }
    boolean wrongCall = thrown instanceof IllegalArgumentException;
    if (wrongCall || thrown instanceof Failure || thrown instanceof IOException) {
      complain(err, describe(thrown));
    } else {
      complain(err, "internal error; please report it with these details");
      thrown.printStackTrace(err);
    }
    return wrongCall ? WRONG_CALL : FAILURE;
  }

  /** The JDK's file errors often carry only the path, and say the rest by their type. */
  private static String describe(Exception thrown) {
    if (thrown instanceof FileSystemException file && file.getReason() == null) {
      if (file instanceof NoSuchFileException) {
        return file.getFile() + ": no such file or directory";
      } else if (file instanceof AccessDeniedException) {
        return file.getFile() + ": permission denied";
      } else if (file instanceof FileAlreadyExistsException) {
        return file.getFile() + ": already exists";
      } else if (file instanceof NotDirectoryException) {
        return file.getFile() + ": not a directory";
      }
    }
    return Objects.requireNonNullElse(thrown.getMessage(), thrown.toString());
  }

  private static void complain(PrintWriter err, String message) {
    err.println("copse: " + message.lines().map(Text::printable).collect(Collectors.joining("\n")));
  }
}
