package copse.bench.simulated;

import static copse.bench.simulated.Sampling.mean;

import copse.agent.wire.GroupCodec;
import copse.bench.Benchmark;
import copse.bench.plot.Plot;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import copse.core.api.Reply;
import copse.core.group.StoredGroup;
import copse.core.network.Message;
import copse.core.search.Searches;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.GroupSpec;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Stretch;
import copse.simulator.compare.Method;
import copse.simulator.compare.NoStructureException;
import copse.simulator.compare.Planned;
import copse.simulator.compare.Planner;
import copse.simulator.plan.SearchSimulation;
import copse.topology.NameMatching;
import copse.topology.Router;
import copse.topology.Topology;
import copse.topology.format.TopologyFile;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench scale}. */
@Command(
    name = "scale",
    description =
        "A group's set-up beside one round trip across it, with messages, bytes and state.")
public final class ScaleBenchmark extends Benchmark {
  /** Light in fibre. */
  private static final Duration PER_KILOMETRE = Duration.ofNanos(5_000);

  @Option(
      names = "--routers",
      split = ",",
      defaultValue = "1000,3815,10000",
      description = "Default: ${DEFAULT-VALUE}.")
  private List<Integer> networkSizes = new ArrayList<>();

  @Option(
      names = "--members",
      split = ",",
      defaultValue = "10,100,1000",
      description = "Default: ${DEFAULT-VALUE}.")
  private List<Integer> groupSizes = new ArrayList<>();

  @Option(names = "--algorithm", description = "Default: ${DEFAULT-VALUE}.")
  private String algorithm = "lean";

  @Option(
      names = "--groups",
      description = "Random groups of each size. Default: ${DEFAULT-VALUE}.")
  private int groups = 1;

  /**
   * One group: its search alone, with the most that a router held for it, and its whole creation.
   */
  private record Sample(Planned search, long footprint, Creation.Outcome creation) {
    Duration roundTrip() {
      return PER_KILOMETRE.multipliedBy(2 * search.figures().networkDiameter().cost());
    }

    double inRoundTrips(Duration time) {
      return (double) time.toNanos() / (double) roundTrip().toNanos();
    }

    double storedBytes() {
      return creation.stored().stream().mapToInt(ScaleBenchmark::bytes).max().orElse(0);
    }
  }

  /** Watches for the most that any one router remembers of a search. */
  private static final class Peak implements SearchSimulation.Observer {
    private long footprint;

    @Override
    public void crossed(Duration at, int from, int to, Message message) {}

    @Override
    public void handled(int node, Searches searches) {
      footprint = Math.max(footprint, searches.footprint());
    }
  }

  @Override
  protected TextTable measure(Progress progress) throws IOException, NoStructureException {
    Topology world = TopologyFile.read(data("awkward/world.json"));
    TextTable table =
        new TextTable(
                "ROUTERS",
                "MEMBERS",
                "LINKS",
                "ROUND TRIP MS",
                "SET-UP, TRIPS",
                "OF IT SEARCH",
                "MESSAGES",
                "KB SENT",
                "SEARCH STATE",
                "STORED KB")
            .alignRight(IntStream.range(0, 10).toArray());
    Plot plot = new Plot("Creating one group, as groups and networks grow", "members", true);
    for (int routers : networkSizes) {
      Planner planner =
          new Planner(
              Resizing.to(routers, world),
              Resizing.KILOMETRES,
              edge -> PER_KILOMETRE.multipliedBy(edge.cost()));
      for (int size : groupSizes) {
        Random random = new Random(size);
        List<Sample> samples = new ArrayList<>();
        for (int i = 0; i < groups; i++) {
          progress.count("groups of " + size + " on " + routers + " routers", i, groups);
          Sample sample =
              sample(planner, Sampling.group(planner.topology().routers(), size, random));
          if (sample.creation.reply() instanceof Reply.Refused refused) {
            throw new IllegalStateException(
                table
                    + "a group of "
                    + size
                    + " on "
                    + routers
                    + " routers was refused: "
                    + refused.refusal().describe(NodeId::toString));
          }
          samples.add(sample);
        }
        report(routers, size, samples, table, plot);
        progress.tick(NameMatching.tidy(table.toString().lines().reduce("", (row, next) -> next)));
      }
    }
    save(plot);
    return table;
  }

  private Sample sample(Planner planner, List<Router> members) throws NoStructureException {
    Goal goal = Goal.of(Algorithm.parse(algorithm), Stretch.DEFAULT);
    Peak peak = new Peak();
    Planned search = planner.plan(members, Optional.empty(), new Method.Search(goal), peak);
    List<Member> loopbacks =
        members.stream().map(router -> Member.loopback(router.nodeId())).toList();
    Creation.Outcome creation =
        new Creation(planner.tables())
            .run(
                new GroupSpec(loopbacks, Bandwidth.parse("10mbit"), goal, false, Optional.empty()));
    return new Sample(search, peak.footprint, creation);
  }

  private static void report(
      int routers, int size, List<Sample> samples, TextTable table, Plot plot) {
    double trips = mean(samples, s -> s.inRoundTrips(s.creation.setUp()));
    double messages = mean(samples, s -> (double) s.creation.messages());
    double bytes = mean(samples, s -> (double) s.creation.bytes());
    double stored = mean(samples, Sample::storedBytes);
    table.row(
        fixed(routers, 0),
        fixed(size, 0),
        fixed(mean(samples, s -> s.search.structure().working().links().size()), 0),
        fixed(mean(samples, s -> (double) s.roundTrip().toMillis()), 0),
        fixed(trips, 1),
        fixed(mean(samples, s -> s.inRoundTrips(s.search.effort().orElseThrow().setUp())), 1),
        fixed(messages, 0),
        fixed(bytes / 1000, 0),
        fixed(mean(samples, s -> (double) s.footprint), 0),
        fixed(stored / 1000, 1));
    String network = fixed(routers, 0) + " routers";
    plot.add("Set-up, in round trips across the group", network, size, trips);
    plot.add("Messages", network, size, messages);
    plot.add("Bytes sent in all", network, size, bytes);
    plot.add("Bytes stored on a router", network, size, stored);
  }

  private static int bytes(StoredGroup group) {
    return group.version().map(version -> GroupCodec.encode(version).getSerializedSize()).orElse(0)
        + Stream.concat(group.plan().stream(), group.prepared().stream())
            .mapToInt(plan -> GroupCodec.encode(plan).getSerializedSize())
            .sum();
  }
}
