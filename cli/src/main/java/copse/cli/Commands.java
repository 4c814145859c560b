package copse.cli;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** The tree of commands. Modelling one takes reflection, so a call builds only its own branch. */
final class Commands {
  private static final Map<String, String> CLASSES = new LinkedHashMap<>();

  static {
    CLASSES.put("demo", "copse.cli.lab.DemoCommand");
    CLASSES.put("plan", "copse.cli.plan.PlanCommand");
    CLASSES.put("topology", "copse.cli.plan.TopologyCommand");
    CLASSES.put("lab", "copse.cli.lab.LabCommand");
    CLASSES.put("doctor", "copse.cli.host.DoctorCommand");
    CLASSES.put("cleanup", "copse.cli.host.CleanupCommand");
    CLASSES.put("pki", "copse.cli.pki.PkiCommand");
  }

  private Commands() {}

  /** Adds the command that the arguments name, or all of them if they name none. */
  static void addTo(CommandLine root, List<String> args) {
    boolean named = !args.isEmpty() && CLASSES.containsKey(args.get(0));
    for (String name : named ? List.of(args.get(0)) : CLASSES.keySet()) {
      try {
        root.addSubcommand(name, new CommandLine(Class.forName(CLASSES.get(name))));
      } catch (ClassNotFoundException absent) {
        continue;
      }
    }
    addHelp(root.getCommandSpec());
  }

  private static void addHelp(CommandSpec command) {
    if (command.findOption("--help") == null) {
      command.addOption(
          OptionSpec.builder("-h", "--help")
              .usageHelp(true)
              .description("Show this help.")
              .build());
    }
    for (CommandLine subcommand : command.subcommands().values()) {
      addHelp(subcommand.getCommandSpec());
    }
  }
}
