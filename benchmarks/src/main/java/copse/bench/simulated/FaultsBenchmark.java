package copse.bench.simulated;

import copse.bench.Benchmark;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import copse.simulator.fault.FaultRun;
import copse.simulator.fault.Tap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench faults}. */
@Command(
    name = "faults",
    description = "Seeded stories of requests and faults, judged by the checker.")
public final class FaultsBenchmark extends Benchmark {
  @Option(names = "--seeds", description = "Runs seeds 0 up to this. Default: ${DEFAULT-VALUE}.")
  private long seeds = 5000;

  @Option(names = "--replay", paramLabel = "SEED", description = "Tell one seed's story instead.")
  private Optional<Long> replay = Optional.empty();

  @Override
  protected TextTable measure(Progress progress) {
    TextTable table = new TextTable("SEEDS", "EVENTS", "VIOLATIONS").alignRight(0, 1, 2);
    if (replay.isPresent()) {
      return table.row(
          1, new FaultRun(replay.get(), Tap.NONE, line -> progress.step(line.get())).run(), 0);
    }
    Map<Long, Throwable> violations = new ConcurrentSkipListMap<>();
    AtomicLong done = new AtomicLong();
    long events =
        LongStream.range(0, seeds)
            .parallel()
            .map(
                seed -> {
                  progress.count("seeds", done.getAndIncrement(), seeds);
                  try {
                    return new FaultRun(seed, Tap.NONE, line -> {}).run();
                  } catch (RuntimeException | AssertionError violation) {
                    violations.put(seed, violation);
                    return 0;
                  }
                })
            .sum();
    violations.forEach((seed, violation) -> progress.step("seed " + seed + ": " + violation));
    if (!violations.isEmpty()) {
      throw new IllegalStateException(
          violations.size() + " of " + seeds + " seeds failed; --replay SEED tells why");
    }
    return table.row(fixed((double) seeds, 0), fixed((double) events, 0), violations.size());
  }
}
