package copse.topology.format;

import copse.topology.NameMatching;
import java.io.IOException;
import java.nio.file.Path;

/** A file that cannot be used. The message names the cause, and the line where there is one. */
public final class BadFileException extends IOException {
  private static final long serialVersionUID = 1;

  BadFileException(String problem) {
    super(problem);
  }

  /** The line is 0 where the format's parser does not tell it. */
  BadFileException(int line, String problem) {
    this((line == 0 ? "" : "line " + line + ": ") + problem);
  }

  /** The same problem, with the file's name before it. */
  BadFileException(Path file, BadFileException cause) {
    super(file + ": " + cause.getMessage(), cause);
  }

  static BadFileException truncated(String what) {
    return new BadFileException("the file is truncated: " + what);
  }

  /** A piece of the file, quoted and short enough for a message. */
  static String quote(String text) {
    String tidy = NameMatching.tidy(text);
    return "'" + (tidy.length() > 60 ? tidy.substring(0, 57) + "..." : tidy) + "'";
  }
}
