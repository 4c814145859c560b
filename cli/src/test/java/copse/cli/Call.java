package copse.cli;

import java.io.PrintWriter;
import java.io.StringWriter;

/** One run of {@code copse}, and what came of it. */
public record Call(int exit, String out, String err) {
  public static Call of(String... args) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int exit = Copse.run(new PrintWriter(out), new PrintWriter(err), args);
    return new Call(exit, out.toString(), err.toString());
  }
}
