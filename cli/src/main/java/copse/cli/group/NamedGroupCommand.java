package copse.cli.group;

import copse.cli.client.AgentCommand;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** A command about one group, which may be anywhere in the network. */
@SuppressWarnings("NullAway.Init")
public abstract class NamedGroupCommand extends AgentCommand {
  @Parameters(paramLabel = "NAME", description = "The group's name.")
  String name;

  @Option(
      names = "--via",
      paramLabel = "ROUTER",
      order = 75,
      description = "Have that router do it. This tells apart groups of the same name.")
  String via = "";
}
