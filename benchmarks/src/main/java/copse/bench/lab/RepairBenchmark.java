package copse.bench.lab;

import copse.bench.Benchmark;
import copse.bench.Results;
import copse.bench.Results.Target;
import copse.bench.Samples;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import copse.lab.layout.Cable;
import copse.lab.layout.CableEnd;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.topology.Topology;
import copse.topology.format.TopologyFile;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code bench repair}. Each run cuts another link, since one that keeps failing is damped. */
@Command(
    name = "repair",
    description = "Repairing 100 groups after a link is cut, beside creating them one by one.")
public final class RepairBenchmark extends Benchmark {
  private static final int DRAWS_PER_GROUP = 3;

  /** Longer than the agents wait before they check their groups against new distances. */
  private static final Duration SETTLING = Duration.ofSeconds(4);

  @Mixin private final BackboneOptions backbone = new BackboneOptions();

  @Option(names = "--groups", description = "On the link. Default: ${DEFAULT-VALUE}.")
  private int groups = 100;

  @Option(names = "--runs", description = "After one to warm up. Default: ${DEFAULT-VALUE}.")
  private int runs = 3;

  /** In milliseconds. Routing and repair are both counted from the cut. */
  private record Run(double creation, double routing, double repair) {}

  @Override
  protected TextTable measure(Progress progress) throws IOException, InterruptedException {
    Topology network = TopologyFile.read(data(backbone.network));
    Samples creation = new Samples();
    Samples routing = new Samples();
    Samples fromCut = new Samples();
    Samples fromRoutes = new Samples();
    try (Rig rig = new Rig(network, Rig.OPTIONS, progress)) {
      backbone.warmUp(rig, progress);
      Map<CableEnd, List<Party>> users = draw(rig);
      List<CableEnd> busiest =
          users.keySet().stream()
              .filter(link -> users.getOrDefault(link, List.of()).size() == groups)
              .filter(link -> hasWayRound(network, link.cable()))
              .limit(runs + 1L)
              .toList();
      if (busiest.size() <= runs) {
        throw new IOException("only " + busiest.size() + " links are busy enough; lower --runs");
      }
      for (CableEnd link : busiest) {
        progress.step("cutting " + link.router().name() + " - " + link.neighbour().name());
        Run run = run(rig, link, users.getOrDefault(link, List.of()));
        if (!link.equals(busiest.get(0))) {
          creation.add(run.creation);
          routing.add(run.routing);
          fromCut.add(run.repair);
          fromRoutes.add(run.repair - run.routing);
        }
      }
    }
    return new Results()
        .add("from the cut", "ms", fromCut.median(), creation.median(), Target.NONE)
        .add("from the last new route", "ms", fromRoutes.median(), creation.median(), Target.NONE)
        .add("routing's convergence", "ms", routing.median())
        .table();
  }

  /** Random groups, by the links that a dry run puts them on. */
  private Map<CableEnd, List<Party>> draw(Rig rig) {
    Map<CableEnd, List<Party>> users =
        new TreeMap<>(Comparator.comparingInt(link -> link.cable().index()));
    for (int number = 0; number < DRAWS_PER_GROUP * groups; number++) {
      Party party = backbone.party(number, rig.routers());
      CreateGroupRequest dryRun = party.request().setDryRun(true).build();
      for (var link :
          rig.at(party.first()).createGroup(dryRun).getGroup().getStructure().getLinksList()) {
        CableEnd port =
            rig.layout()
                .port(
                    rig.layout().router(link.getA().getName()),
                    rig.layout().router(link.getB().getName()));
        List<Party> parties = users.computeIfAbsent(port, first -> new ArrayList<>());
        if (parties.size() < groups) {
          parties.add(party);
        }
      }
    }
    return users;
  }

  private static boolean hasWayRound(Topology network, Cable cut) {
    return network.hasWayRound(network.routers().get(cut.a()), network.routers().get(cut.b()));
  }

  private static Run run(Rig rig, CableEnd link, List<Party> parties)
      throws IOException, InterruptedException {
    long start = System.nanoTime();
    parties.forEach(party -> party.create(rig));
    double creation = Samples.millisSince(start);
    Thread.sleep(SETTLING.toMillis());
    Run run;
    try (Recovery recovery = new Recovery(rig, parties)) {
      long cut = System.nanoTime();
      rig.lab().cut(link.router(), link.neighbour());
      double routing = Samples.millisSince(cut);
      recovery.await();
      run = new Run(creation, routing, Samples.millisSince(cut));
    }
    Thread.sleep(SETTLING.toMillis());
    for (Party party : parties) {
      party.verify(rig);
      party.delete(rig);
    }
    rig.mend(link);
    rig.lab().awaitAgents(Duration.ofMinutes(1));
    return run;
  }
}
