package copse.bench.lab;

import copse.bench.Benchmark;
import copse.bench.Results;
import copse.bench.Results.Target;
import copse.bench.Samples;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import copse.lab.layout.LabRouter;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench soak}. */
@Command(
    name = "soak",
    description = "What all agents hold after random creates, changes and deletes, beside before.")
public final class SoakBenchmark extends Benchmark {
  private static final int OPERATORS = 4;
  private static final int COMPLAINTS_SHOWN = 10;

  @Option(names = "--routers", description = "In a ring. Default: ${DEFAULT-VALUE}.")
  private int routers = 5;

  @Option(names = "--seconds", description = "Default: ${DEFAULT-VALUE}.")
  private int seconds = 600;

  @Option(names = "--seed", description = "Default: ${DEFAULT-VALUE}.")
  private long seed = 1;

  @Option(
      names = "--warm-up",
      paramLabel = "GROUPS",
      description =
          "To end at every router first; an agent remembers 2,048. Default: ${DEFAULT-VALUE}.")
  private int warmUp = 2100;

  @Option(
      names = "--rest",
      paramLabel = "SECONDS",
      description = "Before each count. Default: ${DEFAULT-VALUE}.")
  private int rest = 30;

  /** Sums over all routers. */
  private record Census(double resident, double live, long descriptors, long kernelObjects) {}

  @Override
  protected TextTable measure(Progress progress) throws IOException, InterruptedException {
    try (Rig rig = new Rig(Rows.ring(routers), Rig.OPTIONS, progress)) {
      List<Churn> operators =
          IntStream.range(0, OPERATORS).mapToObj(each -> new Churn(rig, each, seed)).toList();
      long kernelObjects = kernelObjects(rig);
      progress.step("warming up");
      run(operators, it -> it.fewestEnded() * OPERATORS >= warmUp || !it.refusals().isEmpty());
      Census before = census(rig);
      int callsBefore = operators.stream().mapToInt(Churn::calls).sum();
      progress.step("soaking for " + seconds + " s");
      Census midway = soakHalf(rig, operators);
      Census after = soakHalf(rig, operators);
      List<String> refusals = operators.stream().flatMap(it -> it.refusals().stream()).toList();
      List<String> complaints = rig.complaints();
      Stream.concat(refusals.stream(), complaints.stream())
          .limit(COMPLAINTS_SHOWN)
          .forEach(progress::step);
      return new Results()
          .add("resident memory", "MB", after.resident, before.resident, Target.atMost(1.05))
          .add("the same, beside midway", "MB", after.resident, midway.resident, Target.NONE)
          .add("live heap", "MB", after.live, before.live, Target.atMost(1.05))
          .add(
              "file descriptors",
              "",
              (double) after.descriptors,
              (double) before.descriptors,
              Target.SAME)
          .add(
              "kernel objects",
              "",
              (double) after.kernelObjects,
              (double) kernelObjects,
              Target.SAME)
          .add("calls", "", operators.stream().mapToInt(Churn::calls).sum() - callsBefore)
          .add("refused calls", "", refusals.size())
          .add("warnings and errors logged", "", complaints.size())
          .table();
    }
  }

  private Census soakHalf(Rig rig, List<Churn> operators) throws IOException, InterruptedException {
    long start = System.nanoTime();
    run(operators, it -> Samples.millisSince(start) >= 500.0 * seconds);
    return census(rig);
  }

  private static void run(List<Churn> operators, Predicate<Churn> done) {
    operators.stream()
        .map(it -> CompletableFuture.runAsync(() -> it.run(done), task -> new Thread(task).start()))
        .toList()
        .forEach(CompletableFuture::join);
  }

  private Census census(Rig rig) throws IOException, InterruptedException {
    Thread.sleep(1000L * rest);
    double resident = 0;
    double live = 0;
    long descriptors = 0;
    for (LabRouter router : rig.routers()) {
      ProcessHandle agent = rig.agent(router);
      resident += ProcessUse.residentMegabytes(agent);
      live += ProcessUse.liveMegabytes(agent);
      descriptors += ProcessUse.descriptors(agent);
    }
    return new Census(resident, live, descriptors, kernelObjects(rig));
  }

  private static long kernelObjects(Rig rig) throws IOException {
    long count = 0;
    for (LabRouter router : rig.routers()) {
      count += KernelState.of(rig, router).size();
    }
    return count;
  }
}
