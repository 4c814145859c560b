package copse.bench.simulated;

import static copse.bench.simulated.Sampling.mean;

import copse.bench.Benchmark;
import copse.bench.plot.Plot;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import copse.core.value.Algorithm;
import copse.simulator.baseline.Baseline;
import copse.simulator.compare.Case;
import copse.simulator.compare.Method;
import copse.simulator.compare.NoStructureException;
import copse.simulator.compare.Planned;
import copse.simulator.compare.Planner;
import copse.topology.format.TextFile;
import copse.topology.format.TopologyFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench quality}. */
@Command(name = "quality", description = "Cost over the proven optimum, beside the baselines'.")
public final class QualityBenchmark extends Benchmark {
  @Option(names = "--cases", description = "With their optima. Default: benchmarks/cases.jsonl.")
  private Path cases = Path.of(System.getProperty("copse.checkout", "."), "benchmarks/cases.jsonl");

  /** One case by one method. */
  private record Sample(Planned planned, double optimum) {
    double cost() {
      return (double) planned.figures().cost().cost() / optimum;
    }

    double diameter() {
      return (double) planned.figures().diameter().cost()
          / (double) planned.figures().networkDiameter().cost();
    }

    double distance() {
      return planned.figures().meanDistance() / planned.figures().networkMeanDistance();
    }
  }

  @Override
  protected TextTable measure(Progress progress) throws IOException, NoStructureException {
    TextTable table =
        new TextTable(
                "SET",
                "STRUCTURE",
                "COST / OPTIMUM",
                "WORST",
                "OPTIMAL",
                "DIAMETER",
                "MEAN DISTANCE",
                "MESSAGES",
                "SET-UP MS")
            .alignRight(2, 3, 4, 5, 6, 7, 8);
    Plot plot =
        new Plot("Cost over the optimum (lower is better)", "cases, cheapest first (%)", false);
    samples(progress)
        .forEach(
            (set, byMethod) ->
                byMethod.forEach(
                    (method, samples) -> {
                      String name = set + " (" + samples.size() + ")";
                      addRow(table, name, method, samples);
                      double[] costs =
                          samples.stream().mapToDouble(Sample::cost).sorted().toArray();
                      // A path per pair costs so much more that the other lines would merge.
                      for (int i = 0;
                          i < costs.length && !method.equals(Baseline.PATH_PER_PAIR.label());
                          i++) {
                        plot.add(name, method, 100.0 * (i + 1) / costs.length, costs[i]);
                      }
                    }));
    save(plot);
    return table;
  }

  /** By set, then by method. */
  private Map<String, Map<String, List<Sample>>> samples(Progress progress)
      throws IOException, NoStructureException {
    Path networks = data("");
    List<String> lines = TextFile.read(cases).text().lines().filter(l -> !l.isBlank()).toList();
    Map<String, Map<String, List<Sample>>> samples = new LinkedHashMap<>();
    for (int i = 0; i < lines.size(); i++) {
      progress.count("cases", i, lines.size());
      Case given = Case.parse(lines.get(i), networks);
      Planner planner =
          new Planner(TopologyFile.read(given.topology()), given.weight().orElseThrow());
      Stream<Method> searches =
          Stream.of(Algorithm.values()).map(a -> Method.of(a, given.alpha().orElseThrow()));
      for (Method method : Stream.concat(searches, Method.baselines().stream()).toList()) {
        Planned planned = planner.plan(planner.members(given.members()), method);
        samples
            .computeIfAbsent(given.text("set").orElseThrow(), set -> new LinkedHashMap<>())
            .computeIfAbsent(method.label(), label -> new ArrayList<>())
            .add(new Sample(planned, given.number("optimum").orElseThrow()));
      }
    }
    return samples;
  }

  private static void addRow(TextTable table, String set, String method, List<Sample> samples) {
    List<Planned.Effort> efforts =
        samples.stream().flatMap(s -> s.planned.effort().stream()).toList();
    table.row(
        set,
        method,
        fixed(mean(samples, Sample::cost), 4),
        fixed(samples.stream().mapToDouble(Sample::cost).max().orElseThrow(), 2),
        fixed(mean(samples, s -> s.cost() == 1 ? 100 : 0), 0) + "%",
        fixed(mean(samples, Sample::diameter), 3),
        fixed(mean(samples, Sample::distance), 3),
        efforts.isEmpty() ? "-" : fixed(mean(efforts, e -> (double) e.messages()), 0),
        efforts.isEmpty() ? "-" : fixed(mean(efforts, Planned.Effort::setUpMillis), 0));
  }
}
