package copse.bench.simulated;

import copse.bench.Benchmark;
import copse.bench.Results;
import copse.bench.Results.Target;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import copse.core.value.Link;
import copse.simulator.compare.Planner;
import copse.simulator.fault.Tap;
import copse.topology.Topology;
import copse.topology.Weight;
import copse.topology.format.TopologyFile;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/**
 * {@code bench storm}: what {@code bench repair} measures, if each router had its own processor.
 */
@Command(
    name = "storm",
    description = "Repairing many groups after a cut, beside creating them one by one; simulated.")
public final class StormBenchmark extends Benchmark {

  @Option(names = "--network", description = "Among the data sets. Default: ${DEFAULT-VALUE}.")
  private String network = "zoo/Geant2012.gml";

  @Option(names = "--members", description = "Of each group. Default: ${DEFAULT-VALUE}.")
  private int members = 10;

  @Option(
      names = "--groups",
      split = ",",
      defaultValue = "100,1000",
      description = "On the link. Default: ${DEFAULT-VALUE}.")
  private List<Integer> counts = new ArrayList<>();

  @Option(
      names = "--link-micros",
      split = ",",
      defaultValue = "50,3000",
      description = "The least delay of a link. Default: ${DEFAULT-VALUE}.")
  private List<Long> linkMicros = new ArrayList<>();

  @Option(
      names = "--event-micros",
      description = "An agent's time for one message or other event. Default: ${DEFAULT-VALUE}.")
  private long eventMicros = 500;

  @Override
  protected TextTable measure(Progress progress) throws IOException {
    Topology topology = TopologyFile.read(data(network));
    Results figures = new Results();
    for (int count : counts) {
      for (long micros : linkMicros) {
        String what = fixed(count, 0) + " groups, " + fixed((double) micros, 0) + " µs a link";
        progress.step(what);
        Duration delay = Duration.ofNanos(1000 * micros);
        Storm storm =
            new Storm(
                new Planner(topology, Weight.HOPS, edge -> delay).tables().graph(),
                members,
                Duration.ofNanos(1000 * eventMicros),
                Tap.NONE);
        Link link = storm.busiestLink();
        double creation = storm.create(count, link);
        figures.add(what, "ms", storm.repair(link), creation, Target.NONE);
        storm.check();
      }
    }
    return figures.table();
  }
}
