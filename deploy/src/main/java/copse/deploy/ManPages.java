package copse.deploy;

import copse.agent.Copsed;
import copse.cli.Copse;
import java.io.File;
import java.io.IOException;
import java.util.List;
import picocli.codegen.docgen.manpage.ManPageGenerator;

/** Writes each command's {@code --help} as AsciiDoc, of which the build makes the manual pages. */
public final class ManPages {
  private ManPages() {}

  /** The one argument is the directory. */
  public static void main(String[] args) throws IOException {
    ManPageGenerator.generateManPage(
        new File(args[0]),
        null,
        new boolean[0],
        false,
        Copse.commandLine(List.of()).getCommandSpec(),
        Copsed.commandLine().getCommandSpec());
  }
}
