package copse.bench.lab;

import copse.bench.Benchmark;
import copse.bench.Results;
import copse.bench.Results.Target;
import copse.bench.Samples;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import copse.lab.layout.Cable;
import copse.lab.layout.CableEnd;
import copse.lab.layout.LabRouter;
import copse.proto.admin.v1.Group;
import copse.topology.format.TopologyFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code bench create}. */
@Command(
    name = "create",
    description = "Creating a group, beside a script of tc and nft with the same kernel changes.")
public final class CreateBenchmark extends Benchmark {
  @Mixin private final BackboneOptions backbone = new BackboneOptions();

  @Option(names = "--groups", description = "To measure. Default: ${DEFAULT-VALUE}.")
  private int groups = 100;

  @Override
  protected TextTable measure(Progress progress) throws IOException {
    Samples agents = new Samples();
    Samples script = new Samples();
    Samples routers = new Samples();
    try (Rig rig = new Rig(TopologyFile.read(data(backbone.network)), Rig.OPTIONS, progress)) {
      int number = backbone.warmUp;
      // With a group on every link, the rules, routes and maps that groups share are in place.
      for (Cable cable : rig.layout().cables()) {
        CableEnd port = rig.layout().port(cable);
        new Party(number++, List.of(port.router(), port.neighbour())).create(rig);
      }
      backbone.warmUp(rig, progress);
      Map<LabRouter, KernelState> before = new HashMap<>();
      for (LabRouter router : rig.routers()) {
        before.put(router, KernelState.of(rig, router));
      }
      List<Replay> replays = new ArrayList<>();
      while (replays.size() < groups) {
        progress.count("groups", replays.size(), groups);
        Party party = backbone.party(number++, rig.routers());
        long start = System.nanoTime();
        Group group = party.create(rig);
        agents.add(Samples.millisSince(start));
        party.verify(rig);
        replays.add(Replay.of(rig, carriers(rig, group), before));
        party.delete(rig);
      }
      rig.killAgents();
      for (Replay replay : replays) {
        progress.tick("running the scripts");
        script.add(replay.time(rig));
        routers.add(replay.changes().size());
      }
    }
    return new Results()
        .add("median", "ms", agents.median(), script.median(), Target.atMost(1))
        .add("99th percentile", "ms", agents.percentile(99), script.percentile(99), Target.NONE)
        .add("median structure", "routers", routers.median())
        .table();
  }

  private static List<LabRouter> carriers(Rig rig, Group group) {
    Set<String> names =
        group.getStructure().getLinksList().stream()
            .flatMap(link -> Stream.of(link.getA().getName(), link.getB().getName()))
            .collect(Collectors.toSet());
    return rig.routers().stream().filter(router -> names.contains(router.name())).toList();
  }
}
