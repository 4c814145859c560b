package copse.cli;

import java.util.List;
import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code copse completion}. */
@Command(
    name = "completion",
    description = {
      "Print the completion script for bash and zsh.",
      "To use it in this shell: source <(copse completion)"
    })
@SuppressWarnings("NullAway.Init")
final class CompletionCommand implements Runnable {
  @Spec CommandSpec spec;

  @Override
  public void run() {
    spec.commandLine().getOut().print(AutoComplete.bash("copse", Copse.commandLine(List.of())));
  }
}
