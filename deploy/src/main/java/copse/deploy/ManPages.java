package copse.deploy;

import copse.agent.Copsed;
import copse.cli.Copse;
import java.io.File;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Model.UsageMessageSpec;
import picocli.codegen.docgen.manpage.ManPageGenerator;

/** Writes each command's {@code --help} as AsciiDoc, of which the build makes the manual pages. */
public final class ManPages {
  private ManPages() {}

  /** The one argument is the directory. */
  public static void main(String[] args) throws IOException {
    for (CommandLine program : List.of(Copse.commandLine(List.of()), Copsed.commandLine())) {
      keepFooters(program);
      ManPageGenerator.generateManPage(
          new File(args[0]), null, new boolean[0], false, program.getCommandSpec());
    }
  }

  /** The generator leaves out a footer that has no heading, and AsciiDoc its indentation. */
  private static void keepFooters(CommandLine command) {
    UsageMessageSpec usage = command.getCommandSpec().usageMessage();
    if (usage.footer().length > 0) {
      usage.footerHeading("Notes");
      usage.footer(String.join("%n", usage.footer()).replaceAll("(?<=%n|\\n|\\G) ", "{nbsp}"));
    }
    command.getSubcommands().values().forEach(ManPages::keepFooters);
  }
}
