package copse.bench.simulated;

import copse.bench.Benchmark;
import copse.bench.Results;
import copse.bench.Results.Target;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupView;
import copse.core.value.Address;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.GroupSpec;
import copse.core.value.Link;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.Stretch;
import copse.simulator.compare.Planner;
import copse.simulator.fault.Checker;
import copse.simulator.fault.Cluster;
import copse.simulator.fault.Machine;
import copse.simulator.fault.Tap;
import copse.simulator.plan.Graph;
import copse.topology.Topology;
import copse.topology.Weight;
import copse.topology.format.TopologyFile;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/**
 * {@code bench storm}: what {@code bench repair} measures, if each router had its own processor.
 */
@Command(
    name = "storm",
    description = "Repairing many groups after a cut, beside creating them one by one; simulated.")
public final class StormBenchmark extends Benchmark {
  private static final Bandwidth CAPACITY = Bandwidth.parse("400gbit");
  private static final Duration STEP = Duration.ofMillis(1);
  private static final Duration PATIENCE = Duration.ofHours(1);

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
        Storm storm = new Storm(new Planner(topology, Weight.HOPS, edge -> delay).tables().graph());
        Link link = storm.busiestLink();
        double creation = storm.create(count, link);
        figures.add(what, "ms", storm.repair(link), creation, Target.atMost(0.5));
      }
    }
    return figures.table();
  }

  private final class Storm {
    private final Cluster cluster;
    private final Random random = new Random(1);
    private final List<NodeId> routers;
    private final Map<String, NodeId> firstMembers = new HashMap<>();
    private int drawn;

    Storm(Graph graph) {
      cluster = new Cluster(graph, CAPACITY, 1, Tap.NONE);
      cluster.machines().forEach(each -> each.slowDown(Duration.ofNanos(1000 * eventMicros)));
      routers = cluster.machines().stream().map(Machine::id).toList();
    }

    /** Of the links that can be gone round, the one that most of some random groups use. */
    Link busiestLink() {
      Map<Link, Integer> users = new TreeMap<>();
      for (int group = 0; group < routers.size(); group++) {
        links(ask(draw(), true)).forEach(link -> users.merge(link, 1, Integer::sum));
      }
      users.keySet().removeIf(link -> !cluster.hasWayRound(link));
      if (users.isEmpty()) {
        throw new IllegalArgumentException("no link of " + network + " has a way round");
      }
      return Collections.max(users.entrySet(), Map.Entry.comparingByValue()).getKey();
    }

    /** Returns the milliseconds that the creates took. */
    double create(int count, Link link) {
      Duration took = Duration.ZERO;
      while (firstMembers.size() < count) {
        GroupSpec spec = draw();
        if (links(ask(spec, true)).contains(link)) {
          Instant start = cluster.now();
          firstMembers.put(ask(spec, false).version().id().name(), spec.nodes().get(0));
          took = took.plus(Duration.between(start, cluster.now()));
        }
      }
      return (double) took.toMillis();
    }

    /** Returns the milliseconds from the cut until every group is up without the link. */
    double repair(Link link) {
      Instant start = cluster.now();
      cluster.cut(link);
      await(
          () -> {
            firstMembers
                .entrySet()
                .removeIf(group -> isRepaired(group.getKey(), group.getValue(), link));
            return firstMembers.isEmpty();
          });
      double millis = (double) Duration.between(start, cluster.now()).toMillis();
      cluster.runFor(Duration.ofMinutes(2));
      new Checker(cluster).checkSettled();
      return millis;
    }

    private boolean isRepaired(String name, NodeId member, Link cut) {
      GroupView group = cluster.machine(member).group(name).orElseThrow();
      return group.state() == GroupView.State.UP && !links(group).contains(cut);
    }

    private GroupSpec draw() {
      int site = 64 << 24 | ++drawn << 12;
      List<Member> sites = new ArrayList<>();
      for (NodeId router : Sampling.group(routers, members, random)) {
        sites.add(new Member(router, List.of(Prefix.host(Address.v4(site++)))));
      }
      Goal goal = Goal.of(Algorithm.LEAN, Stretch.DEFAULT);
      return new GroupSpec(sites, Bandwidth.parse("50mbit"), goal, false, Optional.empty());
    }

    private GroupView ask(GroupSpec spec, boolean dryRun) {
      List<Reply> replies = new ArrayList<>();
      cluster
          .machine(spec.nodes().get(0))
          .ask(new Request.Create("g" + drawn, spec, dryRun), replies::add);
      await(() -> !replies.isEmpty());
      if (replies.get(0) instanceof Reply.Done done) {
        return done.group();
      }
      throw new IllegalStateException("a group was refused: " + replies.get(0));
    }

    private void await(BooleanSupplier done) {
      Instant limit = cluster.now().plus(PATIENCE);
      while (!done.getAsBoolean()) {
        if (cluster.now().isAfter(limit)) {
          throw new IllegalStateException("the agents did not finish in a simulated hour");
        }
        cluster.runFor(STEP);
      }
    }
  }

  private static Set<Link> links(GroupView group) {
    return group.plan().orElseThrow().blueprint().structure().links().keySet();
  }
}
