package copse.bench.lab;

import copse.cli.output.Progress;
import copse.lab.layout.LabRouter;
import java.util.List;
import java.util.Random;
import picocli.CommandLine.Option;

/** The options of benchmarks that put random groups on a real network. */
final class BackboneOptions {
  @Option(
      names = "--network",
      paramLabel = "FILE",
      description = "Among the data sets. Default: ${DEFAULT-VALUE}.")
  String network = "zoo/Geant2012.gml";

  @Option(names = "--members", description = "Of each group. Default: ${DEFAULT-VALUE}.")
  int members = 10;

  @Option(
      names = "--warm-up",
      paramLabel = "GROUPS",
      description = "To create and delete first. Default: ${DEFAULT-VALUE}.")
  int warmUp = 300;

  private final Random random = new Random(1);

  Party party(int number, List<LabRouter> routers) {
    return Party.random(number, routers, members, random);
  }

  /** Has the agents compile their code. */
  void warmUp(Rig rig, Progress progress) {
    for (int done = 0; done < warmUp; done++) {
      progress.count("warming up", done, warmUp);
      Party party = party(done, rig.routers());
      party.create(rig);
      party.delete(rig);
    }
  }
}
