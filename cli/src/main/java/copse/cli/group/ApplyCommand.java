package copse.cli.group;

import copse.cli.client.AgentClient;
import copse.cli.client.AgentCommand;
import copse.cli.output.Failure;
import copse.cli.output.Json;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code copse apply}. */
@Command(
    name = "apply",
    description = "Make the groups in a YAML file so. Its keys are the options of group create.",
    footer =
        "%nExample file:%n  groups:%n    - name: call%n      members: [oslo, rome=192.0.2.0/24]%n      send: 4mbit")
@SuppressWarnings("NullAway.Init")
public final class ApplyCommand extends AgentCommand {
  @Parameters(paramLabel = "FILE", description = "The file, or - for standard input.")
  Path file;

  @Option(names = "--dry-run", order = 1, description = "Show what differs, and change nothing.")
  boolean dryRun;

  @Option(
      names = "--prune",
      order = 2,
      description =
          "Also delete the groups that apply made on this router and the file no longer has.")
  boolean prune;

  @Override
  protected void run(AgentClient client) throws IOException {
    List<ApplyStep> steps = plan(GroupFile.read(file), client);
    if (!json) {
      steps.stream().filter(ApplyStep::isDue).flatMap(ApplyStep::lines).forEach(out()::println);
      out().flush();
    }
    if (!dryRun) {
      steps = take(steps, client);
    }
    out()
        .println(
            json
                ? new Json()
                    .put("dry_run", dryRun)
                    .put("groups", steps.stream().map(ApplyStep::json).toList())
                : summary(steps));
    String refused =
        steps.stream()
            .flatMap(
                step ->
                    step.refusal().stream()
                        .map(why -> "\n  " + step.name() + ": " + why.getMessage()))
            .collect(Collectors.joining());
    if (!refused.isEmpty()) {
      throw new Failure("refused:" + refused);
    }
  }

  private List<ApplyStep> plan(List<GroupFile.Wanted> groups, AgentClient client) {

    List<ApplyStep> steps = new ArrayList<>();
    groups.stream()
        .sorted(Comparator.comparingInt(GroupFile.Wanted::priority))
        .forEach(wanted -> steps.add(ApplyStep.toward(wanted, client)));
    if (prune) {
      Set<String> named = groups.stream().map(GroupFile.Wanted::name).collect(Collectors.toSet());
      String self = client.node().getRouter().getAddress();
      client.groups().stream()
          .filter(group -> group.getApplied() && !named.contains(group.getName()))
          .flatMap(group -> client.group(group.getName()).stream())
          .filter(group -> group.getCreator().getAddress().equals(self))
          .forEach(group -> steps.add(ApplyStep.deleting(group.getName())));
    }
    steps.sort(Comparator.comparing(ApplyStep::action));
    return steps;
  }

  /**
   * A change that is refused gets another try after the others, which may have made room for it.
   */
  private static List<ApplyStep> take(List<ApplyStep> planned, AgentClient client) {
    List<ApplyStep> taken = new ArrayList<>(planned);
    for (ApplyStep.Action action :
        List.of(ApplyStep.Action.DELETE, ApplyStep.Action.CHANGE, ApplyStep.Action.CREATE)) {
      List<Integer> due =
          IntStream.range(0, planned.size())
              .filter(i -> planned.get(i).action() == action && planned.get(i).isDue())
              .boxed()
              .collect(Collectors.toCollection(ArrayList::new));
      boolean again = true;
      while (again) {
        due.forEach(i -> taken.set(i, planned.get(i).takenBy(client)));
        again =
            due.removeIf(i -> taken.get(i).refusal().isEmpty())
                && action == ApplyStep.Action.CHANGE;
      }
    }
    return taken;
  }

  private String summary(List<ApplyStep> steps) {
    ToLongFunction<ApplyStep.Action> count =
        action ->
            steps.stream()
                .filter(step -> step.action() == action && step.refusal().isEmpty())
                .count();
    long refused = steps.stream().filter(step -> step.refusal().isPresent()).count();
    return String.format(
        Locale.ROOT,
        dryRun
            ? "%d to create, %d to change, %d to delete, %d unchanged%s."
            : "%d created, %d changed, %d deleted, %d unchanged%s.",
        count.applyAsLong(ApplyStep.Action.CREATE),
        count.applyAsLong(ApplyStep.Action.CHANGE),
        count.applyAsLong(ApplyStep.Action.DELETE),
        count.applyAsLong(ApplyStep.Action.KEEP),
        refused == 0 ? "" : ", " + refused + " refused");
  }
}
