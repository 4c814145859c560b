package copse.bench.simulated;

import copse.bench.Benchmark;
import copse.cli.output.Progress;
import copse.cli.output.Table;
import copse.topology.Router;
import copse.topology.format.TopologyFile;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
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
  protected Table measure(Progress progress) throws IOException, InterruptedException {
    Path file = data("awkward/world.json");
    List<Router> routers = Sampling.mainland(TopologyFile.read(file));
    Table table =
        new Table("WEIGHT", "20 MEMBERS, S", "200 MEMBERS, S", "RATIO").alignRight(1, 2, 3);
    for (String weight : List.of("hops", "dist")) {
      Random random = new Random(1);
      double[] small = new double[runs];
      double[] large = new double[runs];
      for (int run = 0; run < runs; run++) {
        progress.count("runs by " + weight, run, runs);
        small[run] = seconds(file, weight, Sampling.group(routers, 20, random));
        large[run] = seconds(file, weight, Sampling.group(routers, 200, random));
      }
      table.row(
          weight,
          fixed(median(small), 2),
          fixed(median(large), 2),
          fixed(median(large) / median(small), 2));
    }
    return table;
  }

  private static double seconds(Path file, String weight, List<Router> members)
      throws IOException, InterruptedException {
    ProcessBuilder plan =
        new ProcessBuilder(
                Path.of(System.getProperty("copse.home"), "bin", "copse").toString(),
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
      return (double) (System.nanoTime() - start) / 1e9;
    } finally {
      process.destroyForcibly();
    }
  }

  private static double median(double[] values) {
    return Arrays.stream(values).sorted().toArray()[values.length / 2];
  }
}
