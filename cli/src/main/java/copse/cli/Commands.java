package copse.cli;

import copse.cli.group.ApplyCommand;
import copse.cli.group.ChangeCommand;
import copse.cli.group.CreateCommand;
import copse.cli.group.DeleteCommand;
import copse.cli.group.GroupCommand;
import copse.cli.group.GroupExportCommand;
import copse.cli.group.HistoryCommand;
import copse.cli.group.ListCommand;
import copse.cli.group.SetCommand;
import copse.cli.group.ShowCommand;
import copse.cli.group.VerifyCommand;
import copse.cli.group.WatchCommand;
import copse.cli.host.CleanupCommand;
import copse.cli.host.DoctorCommand;
import copse.cli.lab.DemoCommand;
import copse.cli.lab.LabCommand;
import copse.cli.node.LinkCommand;
import copse.cli.node.NeighboursCommand;
import copse.cli.node.NodeCommand;
import copse.cli.node.NodeDrainCommand;
import copse.cli.node.RoutesCommand;
import copse.cli.pki.PkiCommand;
import copse.cli.plan.PlanCommand;
import copse.cli.plan.TopologyCommand;
import copse.cli.web.WebCommand;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** The tree of commands. Modelling one takes reflection, so a call builds only its own branch. */
final class Commands {
  private static final Map<String, String> BELOW =
      Map.of(
          "copse",
          "demo group apply web link node neighbours routes doctor cleanup plan topology lab pki completion",
          "copse group",
          "create show list delete join leave resize set reoptimize verify watch history export",
          "copse link",
          "list drain undrain",
          "copse node",
          "drain undrain");

  private Commands() {}

  /** Adds the subcommand that the first argument names, or all if it names none, and so on down. */
  static void addTo(CommandLine parent, List<String> args) {
    CommandSpec spec = parent.getCommandSpec();
    String below = BELOW.get(spec.qualifiedName());
    List<String> names = below == null ? List.of() : List.of(below.split(" "));
    boolean named = !args.isEmpty() && names.contains(args.get(0));
    for (String name : named ? args.subList(0, 1) : names) {
      CommandLine command = new CommandLine(type(spec.qualifiedName() + " " + name));
      parent.addSubcommand(name, command);
      addTo(command, named ? args.subList(1, args.size()) : List.of());
    }
    equip(spec);
  }

  /** A switch, so that only the class asked for is loaded. */
  private static Class<?> type(String command) {
    return switch (command) {
      case "copse demo" -> DemoCommand.class;
      case "copse group" -> GroupCommand.class;
      case "copse group create" -> CreateCommand.class;
      case "copse group show" -> ShowCommand.class;
      case "copse group list" -> ListCommand.class;
      case "copse group delete" -> DeleteCommand.class;
      case "copse group join" -> ChangeCommand.Join.class;
      case "copse group leave" -> ChangeCommand.Leave.class;
      case "copse group resize" -> ChangeCommand.Resize.class;
      case "copse group reoptimize" -> ChangeCommand.Reoptimize.class;
      case "copse group verify" -> VerifyCommand.class;
      case "copse group watch" -> WatchCommand.class;
      case "copse group history" -> HistoryCommand.class;
      case "copse group set" -> SetCommand.class;
      case "copse group export" -> GroupExportCommand.class;
      case "copse apply" -> ApplyCommand.class;
      case "copse web" -> WebCommand.class;
      case "copse link" -> LinkCommand.class;
      case "copse link list" -> LinkCommand.ListLinks.class;
      case "copse link drain" -> LinkCommand.Drain.class;
      case "copse link undrain" -> LinkCommand.Undrain.class;
      case "copse node" -> NodeCommand.class;
      case "copse node drain" -> NodeDrainCommand.Drain.class;
      case "copse node undrain" -> NodeDrainCommand.Undrain.class;
      case "copse neighbours" -> NeighboursCommand.class;
      case "copse routes" -> RoutesCommand.class;
      case "copse doctor" -> DoctorCommand.class;
      case "copse cleanup" -> CleanupCommand.class;
      case "copse plan" -> PlanCommand.class;
      case "copse topology" -> TopologyCommand.class;
      case "copse lab" -> LabCommand.class;
      case "copse pki" -> PkiCommand.class;
      case "copse completion" -> CompletionCommand.class;
      default -> throw new IllegalStateException("no class runs " + command);
    };
  }

  /** What all commands share: {@code --help}, and that a quote in a list is plain text. */
  private static void equip(CommandSpec command) {
    command.parser().splitQuotedStrings(true);
    if (command.findOption("--help") == null) {
      command.addOption(
          OptionSpec.builder("-h", "--help")
              .usageHelp(true)
              .order(Integer.MAX_VALUE)
              .description("Show this help.")
              .build());
    }
    for (CommandLine subcommand : command.subcommands().values()) {
      equip(subcommand.getCommandSpec());
    }
  }
}
