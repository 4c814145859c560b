package copse.bench.lab;

import copse.bench.Benchmark;
import copse.bench.Results;
import copse.bench.Results.Target;
import copse.bench.Samples;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code bench growth}. */
@Command(
    name = "growth",
    description = "Creating the 1,000th group through the same routers, beside the 10th.")
public final class GrowthBenchmark extends Benchmark {
  private static final int EARLY = 10;

  /** A window takes in so many groups on either side of its middle. */
  private static final int REACH = 5;

  /** So that what the deletes leave to do does not slow the early groups. */
  private static final Duration REST = Duration.ofSeconds(2);

  @Mixin private final Crowd crowd = new Crowd();

  @Option(names = "--runs", description = "After one to warm up. Default: ${DEFAULT-VALUE}.")
  private int runs = 3;

  @Override
  protected TextTable measure(Progress progress) throws IOException, InterruptedException {
    Samples early = new Samples();
    Samples late = new Samples();
    try (Rig rig = new Rig(Rows.line(crowd.members), Rig.OPTIONS, progress)) {
      List<Party> parties =
          IntStream.rangeClosed(1, crowd.groups + REACH)
              .mapToObj(number -> new Party(number, rig.routers()))
              .toList();
      for (int run = 0; run <= runs; run++) {
        progress.count("runs", run, runs + 1L);
        for (Party party : parties) {
          long start = System.nanoTime();
          party.create(rig);
          double millis = Samples.millisSince(start);
          if (run > 0 && Math.abs(party.number() - EARLY) <= REACH) {
            early.add(millis);
          } else if (run > 0 && Math.abs(party.number() - crowd.groups) <= REACH) {
            late.add(millis);
          }
        }
        parties.forEach(party -> party.delete(rig));
        Thread.sleep(REST.toMillis());
      }
    }
    return new Results()
        .add("group " + crowd.groups, "ms", late.median(), early.median(), Target.atMost(1.5))
        .table();
  }
}
