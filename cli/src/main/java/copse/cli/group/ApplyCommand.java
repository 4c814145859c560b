package copse.cli.group;

import copse.cli.client.AgentClient;
import copse.cli.client.AgentCommand;
import copse.cli.client.ApiValues;
import copse.cli.client.Refused;
import copse.cli.group.Applier.Outcome;
import copse.cli.group.ApplyStep.Action;
import copse.cli.output.Exit;
import copse.cli.output.Failure;
import copse.cli.output.Interruption;
import copse.cli.output.Json;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.ObjLongConsumer;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code copse apply}. */
@Command(
    name = "apply",
    description =
        "Make the groups in a YAML file so, from any router. Its keys are the options of group create.",
    footer =
        "%nExample file:%n  name: office%n  groups:%n    - name: call%n      members: [oslo, rome=192.0.2.0/24]%n      send: 4mbit")
@SuppressWarnings("NullAway.Init")
public final class ApplyCommand extends AgentCommand {
  /** How long a signal waits for the change under way, so that its outcome can be told. */
  private static final Duration GRACE = Duration.ofSeconds(10);

  private static final int NAMES_SHOWN = 20;

  @Parameters(paramLabel = "FILE", description = "The file, or - for standard input.")
  Path file;

  @Option(
      names = "--dry-run",
      order = 1,
      description = "Show what differs and whether it would all fit, and change nothing.")
  boolean dryRun;

  @Option(
      names = "--check",
      order = 1,
      description = "The same, and exit with 3 if anything differs.")
  boolean check;

  @Option(
      names = "--prune",
      order = 2,
      description = "Also delete the groups that this file owns and no longer has.")
  boolean prune;

  @Option(
      names = "--adopt",
      order = 3,
      description = "Take over the groups in it that a file of another name owns.")
  boolean adopt;

  @Override
  protected void run(AgentClient client) throws IOException {
    dryRun |= check;
    GroupFile groups = GroupFile.read(file);
    if (adopt && groups.name().isEmpty()) {
      throw new IllegalArgumentException(
          "--adopt needs a file with a name; add a line such as 'name: office'");
    }
    ApplyPlan plan = new ApplyPlan(groups, file, client);
    List<ApplyStep> steps = plan.steps(prune, adopt);
    if (!json) {
      steps.stream().filter(ApplyStep::isDue).flatMap(ApplyStep::lines).forEach(out()::println);
      out().flush();
    }
    ApiValues.silence(plan.silent()).ifPresent(this::note);
    List<String> spared = prune ? plan.spared(steps) : List.of();
    if (!spared.isEmpty()) {
      note(
          "Not pruned, since a file without a name made them, and it may have been another: "
              + ApiValues.some(spared, NAMES_SHOWN)
              + ". A file with a line such as 'name: office' is known everywhere.");
    }
    AtomicBoolean stop = new AtomicBoolean();
    Applier applier = new Applier(client, steps, dryRun, stop);
    exitCode =
        Interruption.asRequest(
            () -> stop.set(true),
            GRACE,
            () -> {
              Optional<String> cut = Optional.empty();
              try {
                applier.run();
              } catch (Failure failure) {
                cut =
                    Optional.of(stop.get() ? "interrupted" : String.valueOf(failure.getMessage()));
              }
              out().println(json ? json(plan, steps, applier, cut) : summary(steps, applier));
              return explain(steps, applier, cut);
            });
  }

  private Json json(ApplyPlan plan, List<ApplyStep> steps, Applier applier, Optional<String> cut) {
    List<Json> groups = new ArrayList<>();
    for (ApplyStep step : steps) {
      Applier.Result result = applier.result(step);
      groups.add(
          step.json()
              .put(
                  "refusal",
                  result
                      .refusal()
                      .map(
                          why ->
                              new Json()
                                  .put("reason", why.reason())
                                  .put("message", String.valueOf(why.getMessage()))))
              .put("outcome", result.outcome().name().toLowerCase(Locale.ROOT))
              .put("gave_way", applier.hasRetreated(step))
              .put("displaced", result.displaced()));
    }
    return new Json()
        .put("dry_run", dryRun)
        .put("groups", groups)
        .put("unanswered", ApiValues.names(plan.silent()))
        .put("cut_short", cut);
  }

  private String summary(List<ApplyStep> steps, Applier applier) {
    ToLongFunction<Action> done =
        action ->
            with(Outcome.DONE, steps, applier).filter(step -> step.action() == action).count();
    StringBuilder text =
        new StringBuilder(
            String.format(
                Locale.ROOT,
                dryRun
                    ? "%d to create, %d to change, %d to delete, %d unchanged"
                    : "%d created, %d changed, %d deleted, %d unchanged",
                done.applyAsLong(Action.CREATE),
                done.applyAsLong(Action.CHANGE),
                done.applyAsLong(Action.DELETE),
                done.applyAsLong(Action.KEEP)));
    ObjLongConsumer<String> unlessZero =
        (what, count) -> text.append(count == 0 ? "" : ", " + count + " " + what);
    unlessZero.accept("over", done.applyAsLong(Action.OVER));
    for (Outcome outcome : EnumSet.complementOf(EnumSet.of(Outcome.DONE))) {
      unlessZero.accept(words(outcome), with(outcome, steps, applier).count());
    }
    return text + ".";
  }

  /** Tells on standard error all that did not go plainly, and gives the exit code. */
  private int explain(List<ApplyStep> steps, Applier applier, Optional<String> cut) {
    for (ApplyStep step : steps) {
      Applier.Result result = applier.result(step);
      if (applier.hasRetreated(step)) {
        note(
            step.name()
                + (dryRun ? " would give" : " gave")
                + " way for a trade"
                + (result.outcome() == Outcome.DONE
                    ? ", for a moment."
                    : ", and lacks some or all of its guarantee until the file is applied again."));
      }
      if (!result.displaced().isEmpty()) {
        note(
            step.name()
                + (dryRun ? " would displace " : " displaced ")
                + String.join(", ", result.displaced())
                + ".");
      }
    }
    cut.ifPresent(why -> ("copse: cut short: " + why).lines().forEach(this::note));
    boolean failed = cut.isPresent() || with(Outcome.DONE, steps, applier).count() < steps.size();
    for (Outcome outcome : Outcome.values()) {
      List<ApplyStep> some =
          with(outcome, steps, applier)
              .filter(step -> step.isDue() || step.bar().isPresent())
              .toList();
      if (!some.isEmpty()
          && (cut.isPresent() ? !dryRun || outcome == Outcome.REFUSED : outcome != Outcome.DONE)) {
        note("copse: " + words(outcome) + ":");
        for (ApplyStep step : some) {
          Optional<String> why = applier.result(step).refusal().map(Refused::getMessage);
          note("  " + step.name() + ": " + why.orElse(step.action().word()));
        }
      }
    }
    if (failed) {
      return Exit.FAILURE;
    }
    return check && steps.stream().anyMatch(ApplyStep::isDue) ? Exit.DRIFT : Exit.SUCCESS;
  }

  private static Stream<ApplyStep> with(Outcome outcome, List<ApplyStep> steps, Applier applier) {
    return steps.stream().filter(step -> applier.result(step).outcome() == outcome);
  }

  private static String words(Outcome outcome) {
    return outcome.name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }
}
