package copse.bench.simulated;

import static copse.bench.simulated.Sampling.mean;

import copse.bench.Benchmark;
import copse.bench.plot.Plot;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import copse.core.value.Algorithm;
import copse.core.value.Limits;
import copse.core.value.Stretch;
import copse.simulator.compare.Method;
import copse.simulator.compare.NoStructureException;
import copse.simulator.compare.Planned;
import copse.simulator.compare.Planner;
import copse.topology.Router;
import copse.topology.Weight;
import copse.topology.format.TopologyFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench messages}. */
@Command(
    name = "messages",
    description = "A search's messages as groups grow, beside Theorem 3's m log(m) D.")
public final class MessagesBenchmark extends Benchmark {
  @Option(names = "--network", description = "Within the data folder. Default: ${DEFAULT-VALUE}.")
  private String network = "zoo/Kdl.gml";

  @Option(
      names = "--groups",
      description = "Random groups of each size. Default: ${DEFAULT-VALUE}.")
  private int groups = 10;

  @Override
  protected TextTable measure(Progress progress) throws IOException, NoStructureException {
    Planner planner = new Planner(TopologyFile.read(data(network)), Weight.HOPS);
    List<Router> routers = Sampling.mainland(planner.topology());
    TextTable table =
        new TextTable("MEMBERS", "D", "BOUND", "PAPER", "PAPER / BOUND", "LEAN", "LEAN / BOUND")
            .alignRight(0, 1, 2, 3, 4, 5, 6);
    Plot plot = new Plot("Messages of one search on " + planner.topology().name(), "members", true);
    Random random = new Random(1);
    for (int size = 2; size <= Math.min(Limits.MEMBERS, routers.size()); size *= 2) {
      List<Planned> lean = new ArrayList<>();
      List<Planned> paper = new ArrayList<>();
      for (int i = 0; i < groups; i++) {
        progress.count("groups of " + size, i, groups);
        List<Router> members = Sampling.group(routers, size, random);
        lean.add(planner.plan(members, Method.of(Algorithm.LEAN, Stretch.DEFAULT)));
        paper.add(planner.plan(members, Method.of(Algorithm.PAPER, Stretch.DEFAULT)));
      }
      double diameter = mean(paper, planned -> (double) planned.figures().networkDiameter().cost());
      double bound = diameter * size * Algorithm.PAPER.rho(size);
      table.row(
          size,
          fixed(diameter, 1),
          fixed(bound, 0),
          fixed(messages(paper), 0),
          fixed(messages(paper) / bound, 3),
          fixed(messages(lean), 0),
          fixed(messages(lean) / bound, 3));
      for (List<Planned> each : List.of(lean, paper)) {
        plot.add("Messages", each.get(0).method().label(), size, messages(each));
        plot.add(
            "Messages per link of the structure",
            each.get(0).method().label(),
            size,
            messages(each) / mean(each, planned -> planned.structure().working().links().size()));
      }
      plot.add("Messages", "m · log₂ m · D", size, bound);
    }
    save(plot);
    return table;
  }

  private static double messages(List<Planned> searches) {
    return mean(searches, planned -> (double) planned.effort().orElseThrow().messages());
  }
}
