package copse.bench.simulated;

import copse.agent.wire.MessageCodec;
import copse.bench.Benchmark;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.value.Algorithm;
import copse.core.value.Goal;
import copse.core.value.Link;
import copse.core.value.Stretch;
import copse.simulator.compare.Planner;
import copse.simulator.fault.Machine;
import copse.simulator.fault.Tap;
import copse.simulator.plan.Graph;
import copse.topology.Weight;
import copse.topology.format.TopologyFile;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench stalls}. */
@Command(
    name = "stalls",
    description = "The longest that one event holds an agent's event loop; simulated.")
public final class StallsBenchmark extends Benchmark {
  private static final int WARM_UPS = 2;
  private static final int WARM_UP_GROUPS = 100;

  @Option(names = "--groups", description = "On the link that is cut. Default: ${DEFAULT-VALUE}.")
  private int groups = 1000;

  @Override
  protected TextTable measure(Progress progress) throws IOException {
    Graph large = graph("zoo/Kdl.gml");
    Graph small = graph("zoo/Geant2012.gml");
    Map<String, Consumer<Tap>> loads = new LinkedHashMap<>();
    for (int members : List.of(100, 320)) {
      for (Algorithm algorithm : Algorithm.values()) {
        loads.put(
            members + " members, " + algorithm.label(),
            tap ->
                new Storm(large, members, Duration.ZERO, tap)
                    .create(Goal.of(algorithm, Stretch.DEFAULT)));
      }
    }
    Goal spanner = new Goal(Algorithm.LEAN, Stretch.DEFAULT, Optional.of(new Stretch(2)), false);
    loads.put(
        "320 members, pair stretch 2",
        tap -> new Storm(large, 320, Duration.ZERO, tap).create(spanner));
    loads.put("a cut under " + groups + " groups", tap -> cut(small, groups, tap));
    TextTable table = new TextTable("LOAD", "EVENTS", "LONGEST, MS", "WHICH").alignRight(1, 2);
    for (int run = 0; run < WARM_UPS; run++) {
      loads.values().stream().limit(2).forEach(load -> load.accept(new Stopwatch()));
      cut(small, WARM_UP_GROUPS, new Stopwatch());
    }
    loads.forEach(
        (what, load) -> {
          Stopwatch watch = new Stopwatch();
          load.accept(watch);
          progress.step(
              what + ": " + fixed((double) watch.longestNanos / 1e6, 1) + " ms, " + watch.longest);
          table.row(
              what,
              fixed((double) watch.events, 0),
              fixed((double) watch.longestNanos / 1e6, 1),
              watch.longest);
        });
    return table;
  }

  private static void cut(Graph network, int groups, Tap tap) {
    Storm storm = new Storm(network, 3, Duration.ZERO, tap);
    Link link = storm.busiestLink();
    storm.create(groups, link);
    storm.repair(link);
  }

  private Graph graph(String network) throws IOException {
    return new Planner(TopologyFile.read(data(network)), Weight.HOPS, edge -> Graph.DEFAULT_DELAY)
        .tables()
        .graph();
  }

  /** Takes the processor time of each event, with the decoding and encoding of its messages. */
  private static final class Stopwatch implements Tap {
    private final ThreadMXBean thread = ManagementFactory.getThreadMXBean();
    private long events;
    private long longestNanos;

    private long startNanos;
    private final ByteArrayOutputStream socket = new ByteArrayOutputStream();
    private String current = "";
    private String longest = "";

    @Override
    public Event toNode(Machine machine, Event event) {
      current = event.getClass().getSimpleName();
      startNanos = thread.getCurrentThreadCpuTime();
      if (event instanceof Event.Received received) {
        current = received.message().kind();
        var wire = MessageCodec.encode(received.message());
        startNanos = thread.getCurrentThreadCpuTime();
        return new Event.Received(received.neighbour(), MessageCodec.decode(wire, machine.id()));
      }
      return event;
    }

    @Override
    public List<Effect> fromNode(Machine machine, List<Effect> effects) {
      for (Effect effect : effects) {
        if (effect instanceof Effect.Send send) {
          socket.reset();
          socket.writeBytes(MessageCodec.encode(send.message()).toByteArray());
        }
      }
      long took = thread.getCurrentThreadCpuTime() - startNanos;
      events++;
      if (took > longestNanos) {
        longestNanos = took;
        longest = current;
      }
      return effects;
    }
  }
}
