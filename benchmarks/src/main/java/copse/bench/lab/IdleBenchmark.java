package copse.bench.lab;

import copse.bench.Benchmark;
import copse.bench.Results;
import copse.bench.Results.Target;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import copse.lab.layout.LabRouter;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code bench idle}. It looks at the second router of a row, which has two neighbours. */
@Command(
    name = "idle",
    description =
        "The memory, processor time and messages of an idle agent, and with 1,000 groups.")
public final class IdleBenchmark extends Benchmark {
  private static final String MESSAGES = "copse_messages_sent_total";

  @Mixin private final Crowd crowd = new Crowd();

  @Option(
      names = "--seconds",
      description = "To watch for, after half as long to settle. Default: ${DEFAULT-VALUE}.")
  private int seconds = 60;

  /** One spell of idleness. Messages are counted a minute, at the row's end and at the router. */
  private record Spell(
      double megabytes, double percentOfCore, double endMessages, double messages) {}

  @Override
  protected TextTable measure(Progress progress) throws IOException, InterruptedException {
    try (Rig rig = new Rig(Rows.line(crowd.members), Rig.OPTIONS, progress)) {
      LabRouter router = rig.routers().get(1);
      Jvm jvm = Jvm.like(rig.agent(router));
      Path folder = rig.layout().directory(router);
      try (Bare unused = Bare.start(jvm, folder.resolve("unused"), false);
          Bare called = Bare.start(jvm, folder.resolve("called"), true)) {
        progress.step("watching agents without groups");
        Spell empty = watch(rig, router);
        for (int number = 0; number < crowd.groups; number++) {
          new Party(number, rig.routers()).create(rig);
        }
        progress.step("watching agents with " + crowd.groups + " groups");
        return report(empty, watch(rig, router), called.megabytes(), unused.megabytes());
      }
    }
  }

  private Spell watch(Rig rig, LabRouter router) throws IOException, InterruptedException {
    LabRouter end = rig.routers().get(0);
    ProcessHandle agent = rig.agent(router);
    Thread.sleep(500L * seconds);
    double endBefore = rig.metric(end, MESSAGES);
    double before = rig.metric(router, MESSAGES);
    Duration used = ProcessUse.processorTime(agent);
    Thread.sleep(1000L * seconds);
    return new Spell(
        ProcessUse.residentMegabytes(agent),
        (double) ProcessUse.processorTime(agent).minus(used).toMillis() / 10 / seconds,
        (rig.metric(end, MESSAGES) - endBefore) * 60 / seconds,
        (rig.metric(router, MESSAGES) - before) * 60 / seconds);
  }

  private TextTable report(Spell empty, Spell full, double bare, double unused) {
    String groups = crowd.groups + " groups";
    Target small = Target.atMost(1.5);
    Target large = Target.atMost(2.5);
    return new Results()
        .add("no group, beside a bare JVM", "MB", empty.megabytes, bare, small)
        .add(groups + ", beside the same", "MB", full.megabytes, bare, large)
        .add("no group, beside one that was never called", "MB", empty.megabytes, unused, small)
        .add("no group", "% of a core", empty.percentOfCore)
        .add(groups + ", beside the limit", "% of a core", full.percentOfCore, 1, Target.atMost(1))
        .add(groups + ", beside none", "messages/min", full.messages, empty.messages, Target.NONE)
        .add(
            "two neighbours, beside one",
            "messages/min",
            full.messages,
            full.endMessages,
            Target.NONE)
        .table();
  }
}
