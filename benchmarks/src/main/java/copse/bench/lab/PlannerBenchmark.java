package copse.bench.lab;

import copse.bench.Benchmark;
import copse.bench.Results;
import copse.bench.Results.Target;
import copse.bench.Samples;
import copse.bench.simulated.Sampling;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import copse.topology.Router;
import copse.topology.format.TopologyFile;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench planner}. */
@Command(
    name = "planner",
    description = "The time of copse plan in a 512 MB heap: 200 members beside 20.")
public final class PlannerBenchmark extends Benchmark {
  private static final Duration PATIENCE = Duration.ofMinutes(10);

  @Option(names = "--runs", description = "Random groups of each size. Default: ${DEFAULT-VALUE}.")
  private int runs = 3;

  @Override
  protected TextTable measure(Progress progress) throws IOException, InterruptedException {
    Path file = data("awkward/world.json");
    List<Router> routers = Sampling.mainland(TopologyFile.read(file));
    Results figures = new Results();
    for (String weight : List.of("hops", "dist")) {
      Random random = new Random(1);
      Samples small = new Samples();
      Samples large = new Samples();
      for (int run = 0; run < runs; run++) {
        progress.count("runs by " + weight, run, runs);
        small.add(millis(file, weight, Sampling.group(routers, 20, random)));
        large.add(millis(file, weight, Sampling.group(routers, 200, random)));
      }
      figures.add("by " + weight, "ms", large.median(), small.median(), Target.atMost(15));
    }
    return figures.table();
  }

  private static double millis(Path file, String weight, List<Router> members)
      throws IOException, InterruptedException {
    ProcessBuilder plan =
        new ProcessBuilder(
                Rig.home().resolve("bin/copse").toString(),
                "plan",
                file.toString(),
                "--weight=" + weight,
                "--members=" + members.stream().map(Router::id).collect(Collectors.joining(",")),
                "--json")
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .redirectError(ProcessBuilder.Redirect.INHERIT);
    plan.environment().put("COPSE_JAVA_OPTS", "-Xmx512m");
    long start = System.nanoTime();
    Process process = plan.start();
    try {
      if (!process.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS) || process.exitValue() != 0) {
        throw new IOException("copse plan failed for " + members.size() + " members");
      }
      return Samples.millisSince(start);
    } finally {
      process.destroyForcibly();
    }
  }
}
