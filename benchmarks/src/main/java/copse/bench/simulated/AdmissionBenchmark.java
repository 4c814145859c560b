package copse.bench.simulated;

import static copse.bench.simulated.Sampling.mean;

import copse.bench.Benchmark;
import copse.bench.plot.Plot;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import copse.core.value.Algorithm;
import copse.core.value.Goal;
import copse.core.value.Stretch;
import copse.simulator.compare.Method;
import copse.simulator.compare.Planner;
import copse.topology.Router;
import copse.topology.Weight;
import copse.topology.format.TopologyFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench admission}. */
@Command(
    name = "admission",
    description = "Groups that fit on a network of equal links, beside the baselines'.")
public final class AdmissionBenchmark extends Benchmark {
  @Option(names = "--network", description = "Within the data folder. Default: ${DEFAULT-VALUE}.")
  private String network = "zoo/Geant2012.gml";

  @Option(names = "--members", description = "Of each group. Default: ${DEFAULT-VALUE}.")
  private int members = 5;

  @Option(
      names = "--groups-per-link",
      description = "What fills a link. Default: ${DEFAULT-VALUE}.")
  private int groupsPerLink = 20;

  @Option(names = "--offers", description = "Groups offered in a run. Default: ${DEFAULT-VALUE}.")
  private int offers = 200;

  @Option(names = "--runs", description = "Default: ${DEFAULT-VALUE}.")
  private int runs = 30;

  /** For each number of offers, from none, how many of them were admitted. */
  private record Run(List<Integer> admitted) {
    long beforeRefusal() {
      return IntStream.range(1, admitted.size()).filter(n -> admitted.get(n) == n).count();
    }
  }

  @Override
  protected TextTable measure(Progress progress) throws IOException {
    Planner planner = new Planner(TopologyFile.read(data(network)), Weight.HOPS);
    Map<String, BiPredicate<FillingNetwork, List<Router>>> methods = new LinkedHashMap<>();
    Stream.of(Algorithm.values())
        .forEach(a -> methods.put(a.label(), by(Method.of(a, Stretch.DEFAULT))));
    methods.put(
        "constrained shortest-path tree",
        (filling, group) -> filling.offerConstrained(group, Stretch.DEFAULT));
    Method.baselines().forEach(baseline -> methods.put(baseline.label(), by(baseline)));
    methods.put(
        "lean, --allow-detour",
        by(new Method.Search(new Goal(Algorithm.LEAN, Stretch.DEFAULT, Optional.empty(), true))));
    TextTable table =
        new TextTable(
                "STRUCTURE", "BEFORE THE FIRST REFUSAL", "LEAST", "MOST", "ADMITTED OF " + offers)
            .alignRight(1, 2, 3, 4);
    Plot plot =
        new Plot("Groups that fit on " + planner.topology().name(), "groups offered", false);
    methods.forEach(
        (name, method) -> {
          List<Run> all = new ArrayList<>();
          for (int seed = 0; seed < runs; seed++) {
            progress.count(name + ", runs", seed, runs);
            all.add(run(planner, method, new Random(seed)));
          }
          table.row(
              name,
              fixed(mean(all, run -> (double) run.beforeRefusal()), 1),
              all.stream().mapToLong(Run::beforeRefusal).min().orElseThrow(),
              all.stream().mapToLong(Run::beforeRefusal).max().orElseThrow(),
              fixed(mean(all, run -> run.admitted.get(offers)), 1));
          IntStream.rangeClosed(0, offers)
              .forEach(
                  n -> plot.add("Groups admitted", name, n, mean(all, run -> run.admitted.get(n))));
        });
    save(plot);
    return table;
  }

  private static BiPredicate<FillingNetwork, List<Router>> by(Method method) {
    return (filling, group) -> filling.offer(group, method);
  }

  private Run run(
      Planner planner, BiPredicate<FillingNetwork, List<Router>> method, Random random) {
    List<Router> routers = Sampling.mainland(planner.topology());
    FillingNetwork admission = new FillingNetwork(planner.tables(), groupsPerLink);
    List<Integer> admitted = new ArrayList<>(List.of(0));
    for (int offer = 0; offer < offers; offer++) {
      boolean fits = method.test(admission, Sampling.group(routers, members, random));
      admitted.add(admitted.get(offer) + (fits ? 1 : 0));
    }
    return new Run(admitted);
  }
}
