package copse.cli.client;

import copse.cli.output.Exit;
import copse.cli.output.Failure;
import copse.cli.output.Text;
import copse.core.value.Spelling;
import copse.proto.admin.v1.GroupSummary;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A command that asks an agent, and prints the answer for people or as JSON. */
@Command(sortOptions = false, abbreviateSynopsis = true)
@SuppressWarnings("NullAway.Init")
public abstract class AgentCommand implements Callable<Integer> {
  /** Those that came with the present protocol number. */
  private static final List<String> NEW_OPTIONS =
      List.of(
          "--all --at --avoid --deliver --every --from --max-delay --police --twin --until --via"
              .split(" "));

  @Spec CommandSpec spec;
  @Mixin AgentOptions agent;

  @Option(names = "--json", order = 80, description = "Print JSON.")
  protected boolean json;

  /** For a command that has said itself why it does not succeed. */
  protected int exitCode = Exit.SUCCESS;

  @Override
  public final Integer call() throws IOException {
    CommandSpec parent = spec.parent();
    if (parent != null
        && parent.userObject() instanceof AgentCommand
        && !parent.commandLine().getParseResult().matchedOptions().isEmpty()) {
      // They would be the parent's, and this command would go to the wrong agent.
      throw new IllegalArgumentException("give the options after '" + spec.name() + "'");
    }
    try (AgentClient client = agent.connect()) {
      NEW_OPTIONS.stream()
          .filter(spec.commandLine().getParseResult()::hasMatchedOption)
          .findFirst()
          .ifPresent(client::currentNode);
      try {
        run(client);
      } catch (Refused refused) {
        throw refused.isNotFound() ? withSuggestion(refused, client) : refused;
      }
    }
    return exitCode;
  }

  private Failure withSuggestion(Refused notFound, AgentClient client) {
    String typed =
        spec.commandLine().getParseResult().matchedPositionals().stream()
            .flatMap(name -> name.originalStringValues().stream())
            .findFirst()
            .orElse("");
    List<String> known = client.groups().stream().map(GroupSummary::getName).toList();
    return Spelling.nearest(typed, known)
        .filter(near -> !known.contains(typed))
        .map(near -> new Failure(notFound.getMessage() + "; did you mean '" + near + "'?"))
        .orElse(notFound);
  }

  /** Does the work. A command that does not succeed throws, or sets {@link #exitCode}. */
  protected abstract void run(AgentClient client) throws IOException;

  protected final PrintWriter out() {
    return spec.commandLine().getOut();
  }

  /** Tells the user something that is not part of the result. */
  protected final void note(String text) {
    spec.commandLine().getErr().println(Text.printable(text));
  }
}
